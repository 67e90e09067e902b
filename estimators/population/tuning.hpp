// What the default estimator finds out about a program in pilot trials. None of it can bias the later ones.
#pragma once

#include "core/automaton/executable.hpp"
#include "estimators/population/guide/choice_sweep.hpp"
#include "estimators/population/guide/race_notes.hpp"
#include "estimators/population/look_ahead/look_ahead.hpp"
#include "estimators/real.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

/// The population compares nodes of equal depth, so a measure of depth should tell how much is left to do.
enum class Depth : std::uint8_t {
  InBranchings, ///< serves only regular programs, in which it can make more nodes merge
  InContests,   ///< branchings and other steps that may race; private work does not count
};

struct Tuning {
  Depth depth = Depth::InContests;
  LookAhead look_ahead{};
  RaceNotes races{};
  bool merges = true; ///< false if equal nodes are too rare to be worth their keys
};

/// What the later pilots have shown about trials.
struct PilotRecord {
  std::vector<Real> values;
  double budget = 0; ///< their mean
  double seconds_per_member = 0;
};

/// Of the natural logarithms. A trial that gave 0 counts as far below the rest.
double variance_of_logarithms(const std::vector<Real>& values);

struct Piloted {
  Tuning tuning;
  std::optional<PilotRecord> record{}; ///< empty if there was nothing to learn
  std::size_t threads = 0;
  bool is_too_slow = false; ///< not even a trial with a budget of 1 has ended
  bool has_unexplored_code = false;
  SweptChoices swept{};
  Findings findings{};
};

struct PilotOptions {
  std::uint64_t seed = 0;
  /// It takes about that long. Without them it does a fixed amount of work, so that the result follows from
  /// the seed.
  std::optional<double> seconds{};
  std::size_t memory_mib = kDefaultMemoryMib;
  std::size_t jobs = 1;     ///< only with seconds
  double stretch = 1;       ///< it takes so many times as long if the program is hard to learn
  bool needs_guess = false; ///< even if trials agree without one
};

Piloted run_pilots(const ExecutablePtr& executable, const PilotOptions& options = {},
                   const Deadline& deadline = {});

} // namespace tracecount
