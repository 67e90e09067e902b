// The default estimator, `auto`: a short attempt at an exact count, and then the merging population. For
// the nodes of D(P), and for classes by values, it is Algorithm S with a large budget.
#include "core/count/exact_search.hpp"
#include "core/models/equivalences.hpp"
#include "core/models/symmetry/burnside.hpp"
#include "estimators/population/population.hpp"
#include "estimators/trials/plan.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kDefaultPopulation = 500; // some milliseconds for a trial on the paper's benchmarks

bool has_population(const Estimator& estimator, const Executable& executable) {
  return estimator.measure == Measure::Executions && !executable.program.counts_values();
}

// A search of fixed length if the result must follow from the seed; else it has its `own` share of the time.
Opening try_exact(const ExecutablePtr& executable, const EstimateOptions& options, const Deadline& own,
                  const Deadline& deadline) {
  constexpr std::uint64_t kSteps = 2'000'000; // about half a second
  constexpr double kShareOfRescue = 0.15; // a little more than `count` gives to `trust` in its first seconds
  const bool timed = is_timed(options);
  Opening opening;
  const auto by_trust = [&](const Deadline& turn) {
    if (!timed || options.estimator.scheduler != Scheduler::InOrder) return false;
    const CountResult counted =
        count(executable, {.engine = Engine::Trust, .limits = turn.left_of(options.limits)});
    opening.at_least =
        std::max(opening.at_least, options.estimator.measure == Measure::Nodes ? counted.nodes.value_or(0)
                                                                               : counted.executions);
    merge(opening.findings, counted.findings);
    return counted.exact();
  };
  bool is_stuck = false;
  const ExactSearch search{.memory_mib = options.limits.memory_mib,
                           .jobs = options.limits.jobs,
                           .most_steps = timed ? std::nullopt : std::optional(kSteps),
                           .from_memo =
                               [&](const ModelMemo& memo, MemoStatus status) {
                                 opening = {.at_least = memo.counted(), .findings = memo.findings()};
                                 is_stuck = status == MemoStatus::Paused && opening.at_least == 0;
                               },
                           .by_trust = [&] { return by_trust(own); }};
  bool done = options.estimator.measure == Measure::Nodes
                  ? by_trust(own)
                  : search_exactly(executable, search, own) == ExactEnd::Done;
  // `memo` counts nothing while it is still learning its footprints. The trials tend to die on the same
  // programs, and what `trust` reaches is then the only figure.
  if (is_stuck && timed && has_trust_tree(*executable))
    done = by_trust(deadline.within(kShareOfRescue * options.limits.seconds.value()));
  if (done) opening.exact = opening.at_least;
  return opening;
}

Opening try_exact(const ExecutablePtr& executable, const EstimateOptions& options, const Deadline& deadline) {
  constexpr double kShareOfTime = 0.25; // losing it widens the interval by a seventh
  // A run in several sittings must not depend on how long the first one was.
  const Deadline own = options.checkpoint && !is_timed(options) ? Deadline({}, options.limits.stop)
                       : options.limits.seconds ? deadline.within(kShareOfTime * *options.limits.seconds)
                                                : deadline;
  if (!executable->program.symmetry) return try_exact(executable, options, own, deadline);
  const BurnsideSum sum(executable);
  Opening opening;
  const BurnsideSum::Counted counted = sum.add_up([&](const BurnsideSum::Term& term) -> BurnsideSum::Counted {
    const Opening part = try_exact(sum.program_of(term), options, own, deadline);
    if (term == sum.identity()) opening.findings = part.findings;
    return {part.at_least, part.exact.has_value()};
  });
  opening.at_least = counted.at_least;
  if (counted.is_exact) opening.exact = counted.at_least;
  return opening;
}

Opening open_default(const ExecutablePtr& executable, const EstimateOptions& options,
                     const Deadline& deadline) {
  Opening opening = options.try_exact ? try_exact(executable, options, deadline) : Opening();
  constexpr double kShareOfPilots = 0.42; // a better guess gains far more than these trials would
  constexpr double kStretchOfPilots = 1.5;
  if (opening.exact || !has_population(options.estimator, *executable)) return opening;

  try {
    Piloted piloted = run_pilots(
        executable,
        {options.seed,
         is_timed(options) ? std::optional(kShareOfPilots * deadline.seconds_left()) : std::nullopt,
         options.limits.memory_mib, options.limits.workers ? 1 : options.limits.jobs, kStretchOfPilots},
        for_opening(options, deadline));
    opening.tuning = std::move(piloted.tuning);
    // They are of one term, and say little of the value or the time of a sum.
    if (!executable->program.symmetry) opening.pilots = std::move(piloted.record);
    opening.threads = piloted.threads;
    // A member has a child for every thread at each step. A walk of D(P) costs little more than one run.
    if (piloted.is_too_slow && !options.checkpoint && works_on({Algorithm::Trust}, *executable)) {
      opening.instead = Estimator{Algorithm::Trust};
      opening.notes.emplace_back(
          "the runs are too long or too wide for a population in this time, so it made single walks");
    }
    merge(opening.findings, piloted.findings);
    opening.swept = std::move(piloted.swept);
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
    if (has_population(estimator, *executable))
      return with_machine(machine_for(*executable), [&]<class M>() {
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
          .walks_any_tree = true,
          .sums_terms = true,
          .measures_nodes = true,
          .follows_scheduler = [](const Estimator& estimator,
                                  Model /*model*/) { return estimator.measure == Measure::Nodes; },
          .default_budget = kDefaultPopulation,
          .fits_budget_to_time = true,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = open_default,
          .trials = TrialMakers::of<DefaultEstimator>()};
}

} // namespace tracecount
