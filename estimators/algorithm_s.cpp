// Algorithm S: stochastic enumeration on D(P).
#include "core/spaces/trust_tree.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/stochastic_enumeration.hpp"

namespace tracecount {
namespace {

struct AlgorithmS {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
    const Estimator& estimator = tuned.estimator;
    const auto tree = std::make_shared<TrustTree>(executable, estimator.scheduler);
    StochasticEnumeration search(*tree, budget_of(estimator).value(), estimator.compress, estimator.measure);
    return trials_on<Choices>(
        tree, [search](TrustTree& /*tree*/, Choices& choices) mutable { return search(choices); });
  }
};

} // namespace

EstimatorKind algorithm_s() {
  return {.name = "se",
          .bias = never_biased,
          .needs_sc = false,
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
