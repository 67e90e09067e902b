// What a program was to the release that wrote a checkpoint of format 1, 2 or 3.
#pragma once

#include "core/load/c_request.hpp"

#include <fmt/core.h>

namespace tracecount {

struct FormerProgram {
  std::string identity; ///< without the words for the options that follow it in the file
  /// With the tree that it had then. Empty if that cannot be promised, which only costs time.
  std::optional<CAnswer> compiled{};
};

/// `text` is the source, or for C what clang has made of it.
inline std::string former_identity(std::string text, const CompileOptions& options) {
  for (const auto& [name, value] : options.defines) text += fmt::format("\n{}={}", name, value);
  text += fmt::format("\n{} {}", options.unroll ? std::to_string(*options.unroll) : "-", options.spin_waits);
  return in_hex(digest_of(text));
}

} // namespace tracecount
