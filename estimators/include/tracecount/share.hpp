// How much of a program a bound on preemptions covers.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct BoundShare {
  std::optional<Estimate> whole{}; ///< all executions; it is exact if they could be counted in time
  std::optional<Real> share{};     ///< from 0 to 1; empty if the whole is not known, or has no execution
  std::string obstacle{};          ///< why there is no whole, such as a bug beyond the bound
};

/// `executions` is the count of the program, which has a bound. The options are those of the estimate of the
/// whole.
BoundShare share_of_bound(const Program& program, const Count& executions,
                          const EstimateOptions& options = {});

} // namespace tracecount
