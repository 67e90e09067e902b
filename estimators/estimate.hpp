#pragma once

#include "core/checkpoints/checkpoint.hpp"
#include "tracecount/estimate.hpp"

namespace tracecount {

/// `estimate`, with the checkpoint of the options open already; it is null if they name none.
Estimate estimate_and_save(const Program& program, const EstimateOptions& given, Checkpoint* checkpoint);

} // namespace tracecount
