// How long `count --engine trust` would take.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct Forecast {
  Real seconds; ///< on one core
  double nodes_per_second = 0;
  bool from_executions = false;
  std::optional<Estimate> executions{}; ///< empty if no trial fitted in the time
};

/// The part of a run's time that goes to the nodes. The forecast takes the rest.
std::optional<double> seconds_for_nodes(const EstimateOptions& run);

/// `nodes` is an estimate of D(P)'s nodes. If it is in doubt, it is usually far too low, and the forecast
/// then rests on the executions, which the default estimator finds far better, times the nodes that each one
/// costs.
Forecast forecast_trust(const Program& program, const Estimate& nodes, const EstimateOptions& run);

} // namespace tracecount
