// An estimator's exact mean and variance, from running it through all its random choices.
#pragma once

#include "estimators/choices.hpp"

#include <functional>
#include <map>

namespace tracecount {

inline constexpr std::uint64_t kMostOutcomes = 1'000'000;

struct Distribution {
  std::map<Rational, Rational> probability_of;
  std::uint64_t outcomes = 0; ///< sequences of choices

  [[nodiscard]] Rational mean() const;
  [[nodiscard]] Rational variance() const;
};

/// Throws LimitReached if there are more than `most_outcomes`, or at the deadline.
Distribution distribution_of(const std::function<Rational(AllChoices&)>& trial,
                             std::uint64_t most_outcomes = kMostOutcomes, const Deadline& deadline = {});

} // namespace tracecount
