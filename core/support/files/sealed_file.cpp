#include "core/support/files/sealed_file.hpp"

#include "tracecount/errors.hpp"

#include <fmt/core.h>
#include <lzma.h>

namespace tracecount {
namespace {

constexpr std::size_t kChecksumDigits = 16;

} // namespace

Digest digest_of(std::string_view bytes, Digest before) {
  return Digest{lzma_crc64(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(),
                           static_cast<std::uint64_t>(before))};
}

std::string in_hex(Digest digest) { return fmt::format("{:016x}", static_cast<std::uint64_t>(digest)); }

std::string first_line(FileFormat format) {
  return fmt::format("tracecount {} {}\n", format.kind, format.version);
}

std::string seal(FileFormat format, std::string_view payload) {
  std::string bytes = first_line(format);
  bytes += payload;
  return bytes += in_hex(digest_of(bytes));
}

bool is_sealed(FileFormat format, std::string_view bytes) {
  return bytes.starts_with(fmt::format("tracecount {} ", format.kind));
}

unsigned version_of(FileFormat format, std::string_view bytes, const std::string& name) {
  if (!is_sealed(format, bytes))
    throw InputError(fmt::format("{}: not a tracecount {} file", name, format.kind));
  for (unsigned version = format.version; version > 0; --version)
    if (bytes.starts_with(first_line({format.kind, version}))) return version;
  throw InputError(
      fmt::format("{}: this {} file is damaged, or from a newer tracecount; this one reads up to version {}",
                  name, format.kind, format.version));
}

void refuse_damaged(FileFormat format, const std::string& name, std::string_view cause) {
  throw InputError(fmt::format("{}: this {} file is damaged: {}", name, format.kind, cause));
}

std::string_view unseal(FileFormat format, std::string_view bytes, const std::string& name) {
  const std::size_t start = first_line({format.kind, version_of(format, bytes, name)}).size();
  const std::string_view body = bytes.substr(0, bytes.size() - std::min(bytes.size(), kChecksumDigits));
  if (body.size() < start || bytes.substr(body.size()) != in_hex(digest_of(body)))
    refuse_damaged(format, name, "its checksum does not match");
  return body.substr(start);
}

} // namespace tracecount
