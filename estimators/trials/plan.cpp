#include "estimators/trials/plan.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::uint64_t kPilotStream = std::uint64_t{1} << 62U;
constexpr std::size_t kLargestPopulation = 20'000; // beyond it, cache misses cost more than the size gains

bool fits_budget(const Estimator& estimator) {
  return kind_of(estimator).fits_budget_to_time && !estimator.budget;
}

/// The largest population of which one core can still run enough trials for an interval.
std::size_t budget_for_time(const ExecutablePtr& executable, const EstimateOptions& options,
                            const Opening& opening, const Deadline& deadline) {
  constexpr double kTrialsWanted = 30;
  constexpr std::size_t kBytesPerMemberAndThread = 2000; // a member has up to a child for each thread
  constexpr double kFurthestExtrapolation = 16;
  TunedEstimator sized{options.estimator, opening.tuning};
  const std::size_t largest = options.precision ? budget_of(options.estimator).value() : kLargestPopulation;
  const double per_trial = deadline.seconds_left() / kTrialsWanted;
  for (std::size_t budget = 4;; budget *= 4) {
    sized.estimator.budget = budget;
    Trials<SeededChoices> trials = make_trials<SeededChoices>(executable, sized);
    const std::size_t fits = (options.limits.memory_mib << 20U) / kBytesPerMemberAndThread /
                             (trials.machine->threads().size() + 1);
    const std::size_t most = std::clamp<std::size_t>(fits, 1, largest);
    SeededChoices choices(options.seed, kPilotStream - 1, deadline);
    const Stopwatch watch;
    trials.run(choices);
    const double room = per_trial / watch.seconds();
    if (room < kFurthestExtrapolation || budget >= most)
      return std::clamp<std::size_t>(
          static_cast<std::size_t>(static_cast<double>(budget) * std::min(room, kFurthestExtrapolation)), 1,
          most);
  }
}

} // namespace

bool Plan::is_within(double precision) const {
  const Summary& summary = series.summary;
  const std::optional<Real> error = summary.standard_error();
  return error && 2 * *error <= precision * summary.mean && summary.doubt().empty() &&
         *summary.half_width() <= precision * summary.mean;
}

bool Plan::is_hopeless() const {
  constexpr std::uint64_t kMostEmptyWalks = 1'000'000; // some seconds
  return series.summary.largest == 0 && series.summary.trials >= kMostEmptyWalks / budget.value_or(1);
}

Plan first_plan(const ExecutablePtr& executable, const EstimateOptions& options, const Opening& opening,
                const Deadline& deadline) {
  Plan plan;
  plan.at_least = opening.at_least;
  plan.series.findings = opening.findings;
  plan.budget = budget_of(options.estimator);
  try {
    if (fits_budget(options.estimator) && is_timed(options))
      plan.budget = budget_for_time(executable, options, opening, deadline);
  } catch (const LimitReached&) {
    if (!deadline.passed()) throw;
    fail_for_want_of_trials(deadline, opening.at_least);
  }
  const bool fixed = options.trials && !options.precision;
  plan.stage = fixed ? Plan::Stage::Planned : Plan::Stage::Pilot;
  plan.series.first_stream = fixed ? 0 : kPilotStream;
  plan.series.wanted = options.trials.value_or(kEndlessTrials);
  return plan;
}

void plan_after_pilot(Plan& plan, const EstimateOptions& options, const Sampler& sampler,
                      const Deadline& deadline) {
  constexpr double kShareOfRest = 0.85; // trials vary in length, and a series that is cut short is biased
  constexpr double kSafety = 2;         // a short pilot tends to see too small a variance
  const Summary pilot = plan.series.summary;
  auto wanted = static_cast<double>(kEndlessTrials);
  if (is_timed(options))
    wanted = std::min(wanted, kShareOfRest * deadline.seconds_left() * sampler.trials_per_second());
  if (const std::optional<Real> width = pilot.half_width();
      options.precision && (width || plan.is_hopeless())) {
    const double excess = width ? (*width / pilot.mean).convert_to<double>() / *options.precision : 0;
    wanted = std::min(wanted, static_cast<double>(pilot.trials) * std::max(kSafety * excess * excess, 2.0));
  }
  const std::uint64_t chunks =
      std::max<std::uint64_t>(1, static_cast<std::uint64_t>(wanted) / sampler.chunk_size());
  plan.stage = Plan::Stage::Planned;
  plan.pilot = pilot;
  plan.series = {.wanted = std::min(chunks * sampler.chunk_size(), options.trials.value_or(kEndlessTrials)),
                 .findings = plan.series.findings};
}

bool makes_sense(const Plan& plan, const EstimateOptions& options) {
  const bool budget_fits = fits_budget(options.estimator)
                               ? plan.budget > 0U && plan.budget <= kLargestPopulation
                               : plan.budget == budget_of(options.estimator);
  const auto is_sound = [](const Summary& each) {
    return each.trials <= kEndlessTrials && (each.mean == 0) == (each.largest == 0);
  };
  const Series& series = plan.series;
  return budget_fits && plan.stage <= (options.precision ? Plan::Stage::Extended : Plan::Stage::Planned) &&
         series.summary.trials <= series.wanted && series.wanted <= kEndlessTrials &&
         is_sound(series.summary) && is_sound(plan.pilot);
}

std::string describe_run(const EstimateOptions& options) {
  const auto or_none = [](const auto& value) { return value ? fmt::format("{}", *value) : "-"; };
  const Estimator estimator = fitted(options.estimator);
  const TreeShape shape = estimator.shape.value_or(TreeShape{});
  return fmt::format("estimate algorithm={} budget={} compress={} writes-first={} cost={} shape={}x{} r={} "
                     "rho={} exact={} seed={} "
                     "trials={} precision={} time={}",
                     name_of(estimator.algorithm), or_none(estimator.budget), estimator.compress,
                     estimator.scheduler == Scheduler::WritesFirst, estimator.measure == Measure::Nodes,
                     shape.height, shape.degree, options.r, options.rho, options.try_exact, options.seed,
                     or_none(options.trials), or_none(options.precision),
                     // With a number of trials, the time only ends one sitting of the same run.
                     options.trials ? "-" : or_none(options.limits.seconds));
}

void fail_for_want_of_trials(const Deadline& deadline, const Count& at_least) {
  throw LimitReached(
      fmt::format("{} came before any trial had ended{}", deadline.cause(),
                  at_least == 0 ? "" : fmt::format("; the count is at least {}", at_least.str())));
}

} // namespace tracecount
