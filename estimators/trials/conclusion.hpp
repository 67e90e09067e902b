// What the trials of a plan say, and how far to believe it.
#pragma once

#include "estimators/trials/plan.hpp"

namespace tracecount {

/// Makes the count the estimate's value.
/// An estimate that falls short of what an unfinished count has proved gives way to that bound.
void hold_against(Estimate& result, const Count& at_least);

void set_exact(Estimate& result, const Count& count);

/// Completes an estimate that has its estimator's own bias filled in. Throws LimitReached if no trial has
/// ended.
void conclude(Estimate& result, const Plan& plan, const EstimateOptions& options, const Deadline& deadline);

} // namespace tracecount
