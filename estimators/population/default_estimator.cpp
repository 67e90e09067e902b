// The default estimator, `auto`: a short attempt at an exact count, and then the merging population. Where
// that does not apply, it is Algorithm S with a large budget.
#include "core/count/memo/model_memo.hpp"
#include "estimators/population/population.hpp"
#include "estimators/trials/plan.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kDefaultPopulation = 500; // some milliseconds for a trial on the paper's benchmarks

bool merges(const Estimator& estimator, const Executable& executable) {
  return estimator.measure == Measure::Executions && machine_for(executable);
}

// A search of fixed length if the result must follow from the seed; else a share of the time.
Opening try_exact(const ExecutablePtr& executable, const EstimateOptions& options, const Deadline& deadline) {
  constexpr std::uint64_t kSteps = 2'000'000; // about half a second
  constexpr double kShareOfTime = 0.25;       // losing it widens the interval by a seventh
  constexpr double kShareOfRescue = 0.15; // a little more than `count` gives to `trust` in its first seconds
  const bool timed = is_timed(options);
  // A run in several sittings must not depend on how long the first one was.
  const Deadline own = options.checkpoint && !timed ? Deadline({}, options.limits.stop)
                       : options.limits.seconds     ? deadline.within(kShareOfTime * *options.limits.seconds)
                                                    : deadline;
  Opening opening;
  bool done = false;
  bool fits = options.estimator.measure == Measure::Executions;
  if (fits) {
    ModelMemo memo(executable, options.limits.memory_mib << 20U);
    const MemoStatus status = memo.run(own, timed ? kEndlessTrials : kSteps);
    done = status == MemoStatus::Done;
    fits = status != MemoStatus::DoesNotFit;
    opening = {.at_least = memo.counted(), .findings = memo.findings()};
  }
  // `memo` counts nothing while it is still learning its footprints. The trials tend to die on the same
  // programs, and what `trust` reaches is then the only figure.
  const bool is_stuck = fits && !done && opening.at_least == 0 && !executable->program.by_reads_from;
  if ((!fits || is_stuck) && timed && options.estimator.scheduler == Scheduler::InOrder) {
    const Deadline turn = is_stuck ? deadline.within(kShareOfRescue * options.limits.seconds.value()) : own;
    const CountResult counted =
        count(executable, {.engine = Engine::Trust, .limits = turn.left_of(options.limits)});
    done = counted.exact();
    opening.at_least =
        options.estimator.measure == Measure::Nodes ? counted.nodes.value_or(0) : counted.executions;
    merge(opening.findings, counted.findings);
  }
  if (done) opening.exact = opening.at_least;
  return opening;
}

Opening open_default(const ExecutablePtr& executable, const EstimateOptions& options,
                     const Deadline& deadline) {
  Opening opening = options.try_exact ? try_exact(executable, options, deadline) : Opening();
  constexpr double kShareOfPilots = 0.3; // a better guess gains far more than these trials would
  if (opening.exact || options.estimator.measure != Measure::Executions) return opening;
  if (!merges(options.estimator, *executable)) {
    opening.notes.push_back(std::string(kWhyNoMachine) + ", so the trials are those of Algorithm S");
    return opening;
  }
  try {
    Piloted piloted =
        run_pilots(executable, options.seed,
                   is_timed(options) ? std::optional(kShareOfPilots * deadline.seconds_left()) : std::nullopt,
                   options.checkpoint && !is_timed(options) ? Deadline({}, options.limits.stop) : deadline);
    opening.tuning = std::move(piloted.tuning);
    merge(opening.findings, piloted.findings);
    if (piloted.has_unexplored_code)
      opening.doubts.emplace_back(
          "some code is reached so rarely that the search for races may have missed it; "
          "the count may be far higher");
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
    if (merges(estimator, *executable))
      return with_machine(machine_for(*executable).value(), [&]<class M>() {
        using Kind = Population<Choices, RaceGuide, M>;
        return trials_on<Choices>(
            std::make_shared<Kind>(executable, budget,
                                   tuned.tuning ? *tuned.tuning : run_pilots(executable).tuning),
            [](Kind& population, Choices& choices) { return population(choices); });
      });
    estimator.algorithm = Algorithm::Se;
    estimator.budget = budget;
    return make_trials<Choices>(executable, {estimator});
  }
};

} // namespace

EstimatorKind default_estimator() {
  return {.name = "auto",
          .bias = never_biased,
          .needs_sc = false,
          .counts_classes = true,
          .measures_nodes = true,
          .follows_scheduler =
              [](const Estimator& estimator, Model model) {
                return estimator.measure == Measure::Nodes || model == Model::Rc11;
              },
          .default_budget = kDefaultPopulation,
          .fits_budget_to_time = true,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = open_default,
          .trials = TrialMakers::of<DefaultEstimator>()};
}

} // namespace tracecount
