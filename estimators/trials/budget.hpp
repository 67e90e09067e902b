// How large a population should be, for the time and the memory that an estimate has.
#pragma once

#include "estimators/algorithm.hpp"

namespace tracecount {

inline constexpr std::size_t kLargestPopulation =
    20'000; // beyond it, cache misses cost more than the size gains

struct Sizing {
  std::size_t budget;
  std::optional<std::uint64_t> trials{}; ///< if they are so few that none can be spared to time them
};

/// The largest of which enough trials fit for an interval. Where those would differ too much to give one, a
/// few much larger trials come closer to the count.
Sizing size_for_time(const ExecutablePtr& executable, const EstimateOptions& options, const Opening& opening,
                     const Deadline& deadline);
std::size_t largest_budget_in(const Limits& limits, std::size_t threads);

} // namespace tracecount
