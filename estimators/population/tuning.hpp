// What the default estimator finds out about a program in pilot trials. None of it can bias the later ones.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/support/deadline.hpp"
#include "estimators/population/look_ahead/look_ahead.hpp"

namespace tracecount {

/// The population compares nodes of equal depth. Which measure of depth makes them most alike depends on the
/// program.
enum class Depth : std::uint8_t {
  Branchings, ///< suits critical sections of varying length
  Events,     ///< suits fine-grained races, where runs differ in how often they branch
};

struct Tuning {
  Depth depth = Depth::Events;
  LookAheadTerms look_ahead{};
};

struct Piloted {
  Tuning tuning;
  bool has_unexplored_code = false;
  Findings findings{};
};

/// Spends about that many seconds on the look-ahead. Without them it does a fixed amount of work, so that the
/// result follows from the seed. Precondition: some machine has the program's executions.
Piloted run_pilots(const ExecutablePtr& executable, std::uint64_t seed = 0,
                   std::optional<double> seconds = {}, const Deadline& deadline = {});

} // namespace tracecount
