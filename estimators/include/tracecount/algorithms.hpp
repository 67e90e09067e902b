// The names of the estimators, and what each makes of its options.
#pragma once

#include "tracecount/estimate.hpp"
#include "tracecount/names.hpp"

namespace tracecount {

std::vector<Named<Algorithm>> algorithm_names();
std::string_view name_of(Algorithm algorithm);
std::string_view name_of(const Estimator& estimator);
/// As in `se, B = 20`.
std::string label_of(const Estimator& estimator);

/// The one given, or else the default; empty for an algorithm without a budget.
std::optional<std::size_t> budget_of(const Estimator& estimator);
/// Without the budget or the shape, if its algorithm ignores them.
Estimator fitted(Estimator estimator);
/// Whether its scheduler can make a difference under this model.
bool follows_scheduler(const Estimator& estimator, Model model);

} // namespace tracecount
