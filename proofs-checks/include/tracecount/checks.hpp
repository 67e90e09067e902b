// Checks for a reduction or an estimator of your own. They throw as `count_executions` does.
#pragma once

#include "tracecount/count.hpp"
#include "tracecount/formula.hpp"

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
/// Throws LimitReached if they have more than a million outcomes.
MomentsCheck check_moments(std::string_view program, const TreeEstimator& estimator);

} // namespace tracecount
