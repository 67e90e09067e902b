// How long `count --engine trust` would take on one core: its nodes, divided by a speed that is measured by
// running it for a moment.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

struct Forecast {
  Real seconds;
  double nodes_per_second = 0;
  /// Sampling D(P) tends to fall far short where a few trials dominate. The forecast then rests on the
  /// default estimate of the executions, times the nodes per execution of that moment, if this is larger.
  bool from_executions = false;
};

Forecast forecast_trust(const Program& program, const Estimate& nodes, std::uint64_t seed,
                        const std::stop_token& stop = {});

} // namespace tracecount
