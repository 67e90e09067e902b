// What a checkpoint is tied to: one question, and the user's sources and options.
#pragma once

#include "core/load/front_end.hpp"

namespace tracecount {

/// Checkpoints store this, field by field.
struct Heading {
  /// The command, with each option that shapes its result and is not one of the program's.
  std::string question;
  std::vector<Digest> sources;
  StoredOptions options{};
  std::vector<Header> headers{};

  static Heading of(std::string question, const Origin& origin);

  /// Why a run of that origin may not resume the file; empty if it may. An option that the run does not name
  /// is the file's. Adds warnings of those, and of the system's headers that have changed.
  [[nodiscard]] std::string objection_to(const Origin& origin, std::vector<std::string>& warnings) const;
  /// Those that the origin's sources read now, with the file's options. If they have not been compiled, that
  /// takes clang's preprocessor.
  [[nodiscard]] std::vector<Header> headers_read_by(const Origin& origin) const;
};

} // namespace tracecount
