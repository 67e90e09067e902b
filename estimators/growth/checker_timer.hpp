// Runs a user's checker at the sizes where that is affordable, and forecasts its time at the others.
#pragma once

#include "estimators/growth/checker_fit.hpp"
#include "tracecount/growth.hpp"

namespace tracecount {

class CheckerTimer {
public:
  /// The options have a checker. Throws InputError if its command has no place for the size.
  explicit CheckerTimer(const GrowthOptions& options);

  /// The row has its executions. `nodes` are those of its D(P), if it has one.
  CheckerTime time(const GrowthRow& row, const std::optional<Estimate>& nodes);

private:
  struct Work {
    Real amount;
    bool is_rough = false;
  };
  /// A size whose nodes are known well.
  struct Anchor {
    double log_executions = 0;
    double log_nodes = 0;
  };

  Work work_of(const Estimate& executions, const std::optional<Estimate>& nodes);
  CheckerTime run(std::int64_t size, const Real& work);

  const GrowthOptions& options_;
  Checker checker_;
  CheckerFit fit_;
  std::vector<Anchor> anchors_;
  bool has_failed_ = false;           ///< in its latest run
  std::optional<Real> hopeless_work_; ///< at which it has not ended in time
};

} // namespace tracecount
