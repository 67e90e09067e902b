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
  Count at_least;            ///< what an unfinished exact count proved
  bool contradicted = false; ///< the trials fall short of that bound, which then stands as the value
  bool unbiased = true;
  bool stopped_on_data = false; ///< this is the only cause of bias
  bool interrupted = false;
  std::vector<std::string> doubts; ///< reasons not to trust the figure or its interval
  std::vector<std::string> notes;
  Findings findings;

  [[nodiscard]] Real value() const {
    return exact || contradicted ? to_real(exact.value_or(at_least)) : summary.mean;
  }
  [[nodiscard]] std::optional<Real> standard_error() const {
    return exact ? Real(0) : contradicted ? std::nullopt : summary.standard_error();
  }
  /// Of the 95% interval.
  [[nodiscard]] std::optional<Real> half_width() const {
    return exact ? Real(0) : contradicted ? std::nullopt : summary.half_width();
  }
  [[nodiscard]] bool met_nothing() const { return !exact && value() == 0; }
};

/// Throws ProgramBug, InputError, and LimitReached if not one trial ends in time.
Estimate estimate(const ExecutablePtr& executable, const EstimateOptions& options);

} // namespace tracecount
