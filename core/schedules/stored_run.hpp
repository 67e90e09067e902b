// What a schedule file holds besides its model.
#pragma once

#include "core/automaton/telling/stored_assumptions.hpp"
#include "core/automaton/telling/stored_step.hpp"

namespace tracecount {

struct StoredRun {
  std::optional<StoredAssumptions> assumed; ///< empty if the file assumes nothing, as none of version 1 does
  std::vector<StoredStep> steps;
  bool is_thorough = false;
  std::optional<std::string> test{};
};

} // namespace tracecount
