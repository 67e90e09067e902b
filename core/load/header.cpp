#include "core/load/header.hpp"

#include "core/support/files/text_input.hpp"

#include <unistd.h>

#include <filesystem>

namespace tracecount {

Header Header::at(std::string path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || ::access(path.c_str(), R_OK) != 0)
    return {std::move(path)};
  const Digest digest = digest_of(read_bytes(path));
  return {std::move(path), digest};
}

bool Header::is_systems() const {
  const std::string plain = std::filesystem::path(path).lexically_normal();
  return plain.starts_with("/usr/include/") || plain.starts_with("/usr/lib/") ||
         plain.starts_with("/usr/lib64/");
}

} // namespace tracecount
