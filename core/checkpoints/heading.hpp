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
  std::string folder{}; ///< of the first source, as it was named. Headers below it move with it.
  std::vector<Header> headers{};

  static Heading of(std::string question, const Origin& origin);

  /// Why a run with these sources and options may not resume the file; empty if it may. An option that the
  /// run does not name is the file's. Adds warnings of those, and of the system's headers that have changed.
  [[nodiscard]] std::string objection_to(std::span<const Source> sources, const LoadOptions& named,
                                         std::vector<std::string>& warnings) const;
  /// With the paths that they have for these sources.
  [[nodiscard]] std::vector<Header> headers_for(std::span<const Source> sources) const;
};

} // namespace tracecount
