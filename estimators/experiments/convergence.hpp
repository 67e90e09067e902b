// The paper's rule for when a series of trials has converged (tracecount/study.hpp).
#pragma once

#include "tracecount/study.hpp"

namespace tracecount {

std::vector<double> running_means(const std::vector<double>& values);

/// The means are relative to the true count.
std::optional<std::size_t> trials_to_convergence(const std::vector<double>& running_means);

/// Fills in the row's figures from its values. Precondition: every seed has some.
void judge(StudyRow& row);

} // namespace tracecount
