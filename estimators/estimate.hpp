// An estimate with its stopping rule. Stopping when the trials themselves look good enough, or when slow ones
// have used up the time, would bias their mean. So a pilot series, which is then thrown away, fixes the
// number of trials beforehand.
#pragma once

#include "core/count/count.hpp"
#include "estimators/sampler.hpp"

namespace tracecount {

inline constexpr double kDefaultEstimateSeconds = 2;

struct EstimateOptions {
  Estimator estimator{};
  std::uint64_t seed = 1;
  // The first rule that is met ends the run. With none, the limit is kDefaultEstimateSeconds.
  std::optional<std::uint64_t> trials{};
  std::optional<double> seconds{};
  std::optional<double> precision{}; ///< the half-width of the 95% interval, relative to the estimate
  bool try_exact = true;             ///< whether `auto` first spends a little on an exact count
  double r = 2;                      ///< `stockmeyer` is within a factor r
  double rho = 0.05;                 ///< except with probability ρ
  std::size_t memory_mib = kDefaultMemoryMib;
  PoolFactory pools = thread_pools(1);
  Checkpoint* checkpoint = nullptr;
  std::function<void(const Summary&, std::uint64_t wanted)> progress{};
};

struct Estimate {
  Estimator estimator; ///< with the budget that was used
  Summary summary;
  std::optional<Count> exact;
  bool unbiased = true;
  bool interrupted = false;
  std::vector<std::string> doubts; ///< reasons not to trust the figure or its interval
  std::vector<std::string> notes;
  Findings findings;

  [[nodiscard]] Real value() const { return exact ? to_real(*exact) : summary.mean; }
};

/// Throws ProgramBug, InputError, and LimitReached if not one trial ends in time.
Estimate estimate(const ExecutablePtr& executable, const EstimateOptions& options);

} // namespace tracecount
