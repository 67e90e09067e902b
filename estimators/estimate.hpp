#pragma once

#include "core/checkpoints/checkpoint.hpp"
#include "estimators/algorithm.hpp"

namespace tracecount {

/// `estimate`, with the checkpoint of the options open already; it is null if they name none.
Estimate estimate_and_save(const Program& program, const EstimateOptions& given, Checkpoint* checkpoint);

/// Its plan, its trials and its conclusion. It belongs inside `settle`.
Estimate estimate_after(const Opening& opening, const ExecutablePtr& executable, EstimateOptions options,
                        const Deadline& deadline, Checkpoint* checkpoint = nullptr);

} // namespace tracecount
