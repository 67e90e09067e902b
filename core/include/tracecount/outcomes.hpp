// How a program's executions end: their number for each final state, and for each failure.
#pragma once

#include "tracecount/exact.hpp"

namespace tracecount {

struct OutcomesOptions {
  /// Variables, or parts of them such as `a[2]` and `queue.size`. By default all shared scalars, or what a
  /// litmus test asks about.
  std::vector<std::string> show{};
  std::size_t most_outcomes = 10'000;
  Limits limits{};
  std::function<void(const Count& so_far)> progress{}; ///< called often, on the caller's thread
};

struct FinalState {
  std::vector<Count> values; ///< one for each name; a Count has a sign
  Count executions;
};

struct Failure {
  std::string where;
  std::string cause;
  Count executions; ///< 0 if it happens only in runs that are not counted
};

/// The answer to a litmus test, in herd7's terms.
struct LitmusAnswer {
  std::string test;
  std::string condition;
  std::string kind; ///< Allowed, Forbidden or Required
  Count satisfying; ///< the executions in which the proposition holds
  Count violating;
  Count positive; ///< the same two, swapped for `~exists`
  Count negative;
  std::string observation;                  ///< Never, Sometimes or Always
  bool holds = false;                       ///< the whole condition
  bool undefined = false;                   ///< some execution has a data race
  std::map<Count, std::string> locations{}; ///< by their addresses, since a value may be a pointer
};

struct Outcomes {
  Count executions;       ///< with those that fail; a lower bound unless exact, and so is every other count
  Count failing;          ///< an execution in which two lines fail is under both, but here once
  std::string stopped_by; ///< as in "the time limit"; empty if all is exact
  std::vector<std::string> names;
  std::vector<FinalState> states; ///< of the executions without a failure, by rising values
  std::vector<Failure> failures;
  std::optional<LitmusAnswer> litmus{};
  Findings findings{};

  [[nodiscard]] bool exact() const { return stopped_by.empty(); }
};

/// A thread that fails ends there, and the others go on. A data race is still thrown as ProgramBug, except in
/// a litmus test. Throws InputError for a name that is no variable.
Outcomes outcomes(const Program& program, const OutcomesOptions& options = {});

} // namespace tracecount
