// Trials whose choices are steered, to learn what trials by chance would hardly ever show.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/tree.hpp"

namespace tracecount::checks {

/// Roughly how many sequences of choices there are: Knuth's estimate on the tree of the choices.
double guess_outcomes(const OwnEstimator& estimator, Tree& tree, std::uint64_t seed,
                      const Deadline& deadline);

struct Extremes {
  Real largest_value;
  std::size_t widest_choice = 0; ///< any one of so many options might hide a value that many times the mean
};

/// Climbs towards the largest trial, and towards the rarest one, until the deadline or for some thousand
/// trials.
Extremes seek_extremes(const OwnEstimator& estimator, Tree& tree, std::uint64_t seed,
                       const Deadline& deadline);

} // namespace tracecount::checks
