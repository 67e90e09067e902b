// In which order the reading thread takes the variables. No order is best for all formulas, so a few are
// rehearsed. The choice changes no count.
#pragma once

#include "tracecount/formula.hpp"

#include <array>
#include <optional>

namespace tracecount {

/// How the next variable is picked.
enum class BranchRule : std::uint8_t {
  InOrder,      ///< the first open one
  SmallestPart, ///< after a look-ahead, the first of the smallest part that shares no line with the rest
  Heaviest,     ///< likewise, but the one of that part which shortens the most short lines
};

/// What a line of so many open literals adds to the weight of each. Longer ones weigh as the last.
inline constexpr std::array<std::int64_t, 8> kWeightsOfLines{0, 0, 3125, 625, 125, 25, 5, 1};
inline constexpr std::int64_t kMostWeight = 1'000'000'000; ///< so that a product of two fits

struct ReadingPlan {
  XorFormula formula; ///< tidy, with its variables numbered in the order
  BranchRule branching = BranchRule::InOrder;
  Variable first{}; ///< that is taken; 0 if there is none
};

/// Precondition: the formula is that of a kernel. If it `keeps_first`, the plan starts with variable 1. Takes
/// close to linear time, and at most a few seconds more.
ReadingPlan plan_for(const XorFormula& formula, bool keeps_first, std::optional<BranchRule> only = {});

} // namespace tracecount
