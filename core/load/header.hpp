// A header that has gone into a program.
#pragma once

#include "core/support/files/sealed_file.hpp"

#include <optional>

namespace tracecount {

/// Checkpoints store this, field by field.
struct Header {
  std::string path;               ///< as clang has found it
  std::optional<Digest> digest{}; ///< empty if it is no file that can be read again

  /// As it is now.
  static Header at(std::string path);
  /// Whether it belongs to the compiler or the system's packages, and not to the user.
  [[nodiscard]] bool is_systems() const;
};

} // namespace tracecount
