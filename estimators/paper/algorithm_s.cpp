// Algorithm S: stochastic enumeration on D(P).
#include "core/search/trees.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/paper/stochastic_enumeration.hpp"

namespace tracecount {
namespace {

struct AlgorithmS {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
    const Estimator& estimator = tuned.estimator;
    return with_tree(executable, estimator.scheduler, [&](const auto& tree) {
      StochasticEnumeration search(*tree, budget_of(estimator).value(), estimator.compress,
                                   estimator.measure);
      return trials_on<Choices>(
          tree, [search](auto& /*tree*/, Choices& choices) mutable { return search(choices); });
    });
  }
};

} // namespace

EstimatorKind algorithm_s() {
  return {.name = "se",
          .bias = never_biased,
          .needs_sc = false,
          .walks_any_tree = true,
          .sums_terms = true,
          .measures_nodes = true,
          .follows_scheduler = always<true>,
          .default_budget = kPapersBudget,
          .fits_budget_to_time = false,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = no_opening,
          .trials = TrialMakers::of<AlgorithmS>()};
}

} // namespace tracecount
