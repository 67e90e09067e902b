// How long `count` would take with the engine `trust`.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct Forecast {
  Estimate nodes; ///< of D(P)
  Real seconds;   ///< on one core of this machine
  double nodes_per_second = 0;
  /// An estimate of the nodes that is in doubt is usually far too low. The time then rests on the executions,
  /// which the default estimator finds far better, times the nodes that each one costs.
  bool from_executions = false;
  std::optional<Estimate> executions{}; ///< empty if no trial fitted in the time
};

/// Shares the options' time among the nodes, the speed and the executions. Their measure and scheduler are
/// not used. Throws as `estimate` does.
Forecast forecast(const Program& program, const EstimateOptions& options = {});

} // namespace tracecount
