// The two-act counter on D(P): act one is its opening, and each walk of act two is a trial.
#include "estimators/paper/two_act.hpp"

#include "core/search/trees.hpp"
#include "estimators/trials/plan.hpp"

namespace tracecount {
namespace {

Opening open_with_act_one(const ExecutablePtr& executable, const EstimateOptions& options,
                          const Deadline& deadline) {
  const std::optional<TreeShape>& shape = options.estimator.shape;
  Opening opening = with_tree(executable, options.estimator.scheduler, [&](const auto& tree) {
    return Opening{.exact = act_one(*tree, shape, deadline), .findings = tree->findings()};
  });
  if (opening.exact) {
    opening.notes.emplace_back("act one met every execution, so act two was not needed");
    return opening;
  }
  const Count walks = walks_needed(shape.value(), Rational(options.r), Rational(options.rho));
  opening.notes.push_back(
      fmt::format("act one met more than {} executions; act two needs {} walks to be within a factor {} "
                  "with probability {}, if no unvisited node exceeds the height or degree",
                  threshold_of(shape.value()).str(), walks.str(), options.r, 1 - options.rho));
  opening.trials_needed = std::min(walks, Count(kEndlessTrials)).convert_to<std::uint64_t>();
  return opening;
}

constexpr double kSecondsForActOne = 60; // it enumerates, and gives nothing if it is cut short

struct ActTwo {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
    return with_tree(executable, tuned.estimator.scheduler, [&](const auto& space) {
      return trials_on<Choices>(space, [shape = tuned.estimator.shape.value()](auto& tree, Choices& choices) {
        return padded_walk(tree, choices, shape);
      });
    });
  }
};

} // namespace

EstimatorKind two_act_counter() {
  return {.name = "stockmeyer",
          .bias = never_biased,
          .needs_sc = false,
          .walks_any_tree = true,
          .sums_terms = false,
          .measures_nodes = false,
          .follows_scheduler = always<true>,
          .default_budget = std::nullopt,
          .fits_budget_to_time = false,
          .takes_shape = true,
          .default_seconds = kSecondsForActOne,
          .open = open_with_act_one,
          .trials = TrialMakers::of<ActTwo>()};
}

} // namespace tracecount
