// Holds `memo`, with its short cuts on from the first step, against the plain search.
#pragma once

#include "tracecount/exact.hpp"

#include <map>

namespace tracecount::fuzz {

/// What the comparisons so far have reached. Each is of one program under one model.
struct Comparisons {
  std::size_t programs = 0;
  std::size_t with_plain_search = 0;
  std::size_t with_footprints_alone = 0; ///< since the plain search was too large
  std::size_t too_large = 0;
  std::size_t bugs = 0;
  std::size_t deadlocks = 0;
  std::size_t hangs = 0;
  std::size_t planted_bugs = 0; ///< each in one end of a program that has none
  std::size_t resumptions = 0;
  std::map<Mechanism, std::size_t> mechanisms{};

  /// Under each model, until one is too large for `most_steps`. Throws std::logic_error, with the program, if
  /// a count, a bug, a deadlock or a hang differs, or if a schedule does not replay.
  void compare(const std::string& text, Language language, std::uint64_t most_steps);
  /// Holds `memo` in short sittings against one unbroken search: under two models, and for classes or a
  /// bound.
  void compare_sittings(const std::string& text, Language language, std::uint64_t most_steps);
  [[nodiscard]] std::string summary() const;
};

} // namespace tracecount::fuzz
