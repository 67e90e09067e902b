// The envelope of the binary files that users keep: a line `tracecount KIND VERSION`, the payload, and a
// CRC-64 of both.
#pragma once

#include <string>
#include <string_view>

namespace tracecount {

struct FileFormat {
  std::string_view kind;
  unsigned version;
};

std::string seal(FileFormat format, std::string_view payload);

bool is_sealed(FileFormat format, std::string_view bytes);

/// The version of a file of this kind, if that is the format's or an earlier one; else 0.
unsigned version_of(FileFormat format, std::string_view bytes);

/// The payload. Throws InputError, naming the file, if it is damaged, of another kind or of a newer version.
std::string_view unseal(FileFormat format, std::string_view bytes, const std::string& name);

} // namespace tracecount
