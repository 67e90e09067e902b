// The default estimator, `auto`: a short attempt at an exact count, and then the merging population. Where
// that does not apply, it is Algorithm S with a large budget.
#include "core/count/memo.hpp"
#include "estimators/plan.hpp"
#include "estimators/population.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kDefaultPopulation = 500; // some milliseconds for a trial on the paper's benchmarks

bool merges(const Estimator& estimator, Model model) {
  return model == Model::Sc && estimator.measure == Measure::Executions;
}

// A search of fixed length if the result must follow from the seed; else a share of the time.
Opening try_exact(const ExecutablePtr& executable, const EstimateOptions& options, const Deadline& deadline) {
  constexpr std::uint64_t kSteps = 2'000'000; // about half a second
  constexpr double kShareOfTime = 0.25;       // losing it widens the interval by a seventh
  const bool timed = is_timed(options);
  // A run in several sittings must not depend on how long the first one was.
  const bool whole = options.checkpoint && !timed;
  const Deadline own =
      options.limits.seconds && !whole ? deadline.within(kShareOfTime * *options.limits.seconds) : deadline;
  Opening opening;
  bool done = false;
  if (merges(options.estimator, executable->model)) {
    MemoCounter memo(executable, options.limits.memory_mib << 20U);
    done = memo.run(own, timed ? kEndlessTrials : kSteps) == MemoStatus::Done;
    opening = {.at_least = memo.counted(), .findings = memo.findings()};
  } else if (timed && options.estimator.scheduler == Scheduler::InOrder) {
    const CountResult counted =
        count(executable, {.engine = Engine::Trust, .limits = own.left_of(options.limits)});
    done = counted.exact();
    opening = {.at_least = options.estimator.measure == Measure::Nodes ? counted.nodes.value_or(0)
                                                                       : counted.executions,
               .findings = counted.findings};
  }
  if (done) opening.exact = opening.at_least;
  return opening;
}

Opening open_default(const ExecutablePtr& executable, const EstimateOptions& options,
                     const Deadline& deadline) {
  Opening opening = options.try_exact ? try_exact(executable, options, deadline) : Opening();
  try {
    if (!opening.exact && merges(options.estimator, executable->model))
      opening.depth = better_depth(executable, deadline);
  } catch (const LimitReached&) {
    if (!deadline.passed()) throw;
    fail_for_want_of_trials(deadline, opening.at_least);
  }
  return opening;
}

struct DefaultEstimator {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
    Estimator estimator = tuned.estimator;
    const std::size_t budget = budget_of(estimator).value();
    if (merges(estimator, executable->model))
      return trials_on<Choices>(
          std::make_shared<Population<Choices>>(executable, budget,
                                                tuned.depth ? *tuned.depth : better_depth(executable)),
          [](Population<Choices>& population, Choices& choices) { return population(choices); });
    estimator.algorithm = Algorithm::Se;
    estimator.budget = budget;
    return make_trials<Choices>(executable, {estimator});
  }
};

} // namespace

EstimatorKind default_estimator() {
  return {
      .name = "auto",
      .bias = never_biased,
      .needs_sc = false,
      .measures_nodes = true,
      .follows_scheduler = [](const Estimator& estimator, Model model) { return !merges(estimator, model); },
      .default_budget = kDefaultPopulation,
      .fits_budget_to_time = true,
      .takes_shape = false,
      .default_seconds = kDefaultEstimateSeconds,
      .open = open_default,
      .trials = TrialMakers::of<DefaultEstimator>()};
}

} // namespace tracecount
