#pragma once

#include "core/checkpoints/checkpoint.hpp"
#include "estimators/trials/plan.hpp"

namespace tracecount {

/// Takes the plan through its stages from where it stands, and saves it at intervals if there is a
/// checkpoint.
void run_stages(Plan& plan, TrialRunner& runner, const EstimateOptions& options, const Deadline& deadline,
                Checkpoint* checkpoint);

} // namespace tracecount
