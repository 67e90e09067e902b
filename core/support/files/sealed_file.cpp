#include "core/support/files/sealed_file.hpp"

#include "tracecount/errors.hpp"

#include <fmt/core.h>
#include <lzma.h>

namespace tracecount {
namespace {

constexpr std::size_t kChecksumDigits = 16;

std::string checksum(std::string_view bytes) {
  return fmt::format("{:016x}",
                     lzma_crc64(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), 0));
}

std::string first_line(FileFormat format) {
  return fmt::format("tracecount {} {}\n", format.kind, format.version);
}

} // namespace

std::string seal(FileFormat format, std::string_view payload) {
  std::string bytes = first_line(format);
  bytes += payload;
  return bytes += checksum(bytes);
}

bool is_sealed(FileFormat format, std::string_view bytes) {
  return bytes.starts_with(fmt::format("tracecount {} ", format.kind));
}

unsigned version_of(FileFormat format, std::string_view bytes) {
  while (format.version > 0 && !bytes.starts_with(first_line(format))) --format.version;
  return format.version;
}

std::string_view unseal(FileFormat format, std::string_view bytes, const std::string& name) {
  if (!is_sealed(format, bytes))
    throw InputError(fmt::format("{}: not a tracecount {} file", name, format.kind));
  const std::string_view body = bytes.substr(0, bytes.size() - std::min(bytes.size(), kChecksumDigits));
  if (bytes.substr(body.size()) != checksum(body))
    throw InputError(
        fmt::format("{}: this {} file is damaged: its checksum does not match", name, format.kind));
  const unsigned version = version_of(format, body);
  if (version == 0)
    throw InputError(
        fmt::format("{}: this {} file is from a newer tracecount; this one reads up to version {}", name,
                    format.kind, format.version));
  return body.substr(first_line({format.kind, version}).size());
}

} // namespace tracecount
