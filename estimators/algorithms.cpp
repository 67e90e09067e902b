#include "core/models/equivalences.hpp"
#include "estimators/algorithm.hpp"

#include <fmt/core.h>

namespace tracecount {

EstimatorKind default_estimator();
EstimatorKind algorithm_s();
EstimatorKind algorithm_t();
EstimatorKind algorithm_p();
EstimatorKind algorithm_k();
EstimatorKind genmc_estimator();
EstimatorKind two_act_counter();
EstimatorKind own_estimator(const OwnEstimator& own);

std::optional<EstimatorKind> estimator_kind(Algorithm algorithm) {
  switch (algorithm) {
  case Algorithm::Auto: return default_estimator();
  case Algorithm::Se: return algorithm_s();
  case Algorithm::Trust: return algorithm_t();
  case Algorithm::Pitt: return algorithm_p();
  case Algorithm::Knuth: return algorithm_k();
  case Algorithm::Genmc: return genmc_estimator();
  case Algorithm::Stockmeyer: return two_act_counter();
  }
  return std::nullopt;
}

EstimatorKind kind_of(const Estimator& estimator) {
  return estimator.own ? own_estimator(*estimator.own) : estimator_kind(estimator.algorithm).value();
}

std::vector<Named<Algorithm>> algorithm_names() { return names_of(estimator_kind); }
std::string_view name_of(Algorithm algorithm) { return *kind_of({algorithm}).name; }
std::string_view name_of(const Estimator& estimator) { return *kind_of(estimator).name; }

bool follows_scheduler(const Estimator& estimator, Model model) {
  return kind_of(estimator).follows_scheduler(estimator, model);
}

std::optional<std::size_t> budget_of(const Estimator& estimator) {
  const std::optional<std::size_t> fallback = *kind_of(estimator).default_budget;
  return fallback && estimator.budget ? estimator.budget : fallback;
}

std::string label_of(const Estimator& estimator) {
  const std::string name(name_of(estimator));
  return estimator.budget ? fmt::format("{}, B = {}", name, *estimator.budget) : name;
}

Estimator fitted(Estimator estimator) {
  if (!budget_of(estimator)) estimator.budget.reset();
  if (!kind_of(estimator).takes_shape) estimator.shape.reset();
  return estimator;
}

void require_fit(const Estimator& estimator, const Program& program) {
  const std::string_view name = name_of(estimator);
  if (!kind_of(estimator).walks_any_tree) require_trust_tree(program, fmt::format("the algorithm {}", name));
  if (estimator.measure == Measure::Nodes) require_trust_tree(program, "Measure::Nodes");
  if (estimator.scheduler != Scheduler::InOrder) require_trust_tree(program, "Estimator::scheduler");
  if (!works_on(estimator, *program.executable()))
    throw InputError(fmt::format("the algorithm {} walks T(P), which needs sequential consistency "
                                 "(LoadOptions::model = sc); use trust, se or auto",
                                 name));
  if (estimator.measure == Measure::Nodes && !kind_of(estimator).measures_nodes)
    throw InputError(fmt::format("the algorithm {} cannot estimate the cost; use trust, se or auto", name));
  if (estimator.budget == 0U || (estimator.shape && estimator.shape->degree == 0))
    throw InputError("a budget and a degree must be at least 1");
}

} // namespace tracecount
