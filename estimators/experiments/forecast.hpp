#pragma once

#include "tracecount/forecast.hpp"

namespace tracecount {

/// As `forecast`, where the executions are known already. All the time goes to the nodes and the speed.
Forecast forecast_given(const Program& program, const Estimate& executions, EstimateOptions options);

} // namespace tracecount
