// The envelope of the binary files that users keep: a line `tracecount KIND VERSION`, the payload, and a
// CRC-64 of both.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tracecount {

struct FileFormat {
  std::string_view kind;
  unsigned version;
};

/// A CRC-64.
enum class Digest : std::uint64_t {};

/// `before` is that of the bytes that these follow.
Digest digest_of(std::string_view bytes, Digest before = {});
std::string in_hex(Digest digest);

std::string first_line(FileFormat format);

std::string seal(FileFormat format, std::string_view payload);

bool is_sealed(FileFormat format, std::string_view bytes);

/// The format's version, or an earlier one. Throws InputError, naming the file, if it has neither.
unsigned version_of(FileFormat format, std::string_view bytes, const std::string& name);

[[noreturn]] void refuse_damaged(FileFormat format, const std::string& name, std::string_view cause);

/// The payload. Throws InputError, naming the file, if it is damaged, of another kind or of a newer version.
std::string_view unseal(FileFormat format, std::string_view bytes, const std::string& name);

} // namespace tracecount
