// Algorithm T: Knuth's walk on D(P).
#include "core/search/trees.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/paper/knuth.hpp"

namespace tracecount {
namespace {

struct AlgorithmT {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
    return with_tree(executable, tuned.estimator.scheduler, [&](const auto& space) {
      return trials_on<Choices>(space, [measure = tuned.estimator.measure](auto& tree, Choices& choices) {
        return knuth(tree, choices, measure);
      });
    });
  }
};

} // namespace

EstimatorKind algorithm_t() {
  return {.name = "trust",
          .bias = never_biased,
          .needs_sc = false,
          .walks_any_tree = true,
          .sums_terms = true,
          .measures_nodes = true,
          .follows_scheduler = always<true>,
          .default_budget = std::nullopt,
          .fits_budget_to_time = false,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = no_opening,
          .trials = TrialMakers::of<AlgorithmT>()};
}

} // namespace tracecount
