// Checks for a reduction or an estimator of your own. They throw as `count_executions` does.
#pragma once

#include "tracecount/count.hpp"
#include "tracecount/formula.hpp"
#include "tracecount/tree.hpp"

#include <functional>

namespace tracecount {

struct IdentityCheck {
  Count count_phi;
  Count count_prime;
  Count models;

  [[nodiscard]] bool holds() const { return count_prime - count_phi == models; }
};

/// Counts both programs, and the formula's models as `count_models` does.
IdentityCheck check_identity(const Formula& formula, const ProgramPair& programs);

struct BiasOptions {
  Limits limits{.seconds = 10};
  std::uint64_t seed = 1;
  std::uint64_t most_outcomes = 100'000; ///< for an exact verdict
  std::uint64_t most_trials = 1'000'000; ///< for a statistical one
  /// The most that the trials call an unbiased estimator biased. docs/own-estimators.md has the one
  /// condition.
  double false_alarm_rate = 1e-4;
  double tolerance =
      0.04; ///< the trials call it unbiased if they show its mean to be this close to the count
  bool compress = true;
  Scheduler scheduler = Scheduler::InOrder;
};

struct BiasCheck {
  enum class Verdict : std::uint8_t { Unbiased, Biased, Undecided } verdict = Verdict::Undecided;
  bool exact = false;    ///< from all outcomes, and not from trials
  std::string summary{}; ///< the verdict and its ground, in words
  std::optional<Count> executions{};
  Real mean{};
  std::uint64_t trials = 0;
};

/// Holds the estimator's mean against the exact count. A program that is too large for the limits is
/// undecided. Throws ProgramBug and InputError as `estimate` does.
BiasCheck check_unbiased(const Program& program, const OwnEstimator& estimator,
                         const BiasOptions& options = {});

/// D(P), with each chain of single children as one node.
struct TreeNode {
  std::vector<TreeNode> children;
  bool complete = false; ///< of a leaf; false for a dead one
};

/// Gives a uniform number below its argument. An estimator must take all its randomness from here.
using RandomBelow = std::function<std::size_t(std::size_t)>;
using TreeEstimator = std::function<Rational(const TreeNode& root, const RandomBelow& below)>;

struct MomentsCheck {
  Rational mean;
  Rational variance;
  Count executions;

  [[nodiscard]] bool unbiased() const { return mean == executions; }
};

/// Runs the estimator through all its random choices on the tree of a `.conc` program.
/// Throws LimitReached if they have more than a million outcomes. `check_unbiased` goes further.
MomentsCheck check_moments(std::string_view program, const TreeEstimator& estimator);

} // namespace tracecount
