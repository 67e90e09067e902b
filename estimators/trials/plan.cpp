#include "estimators/trials/plan.hpp"
#include "estimators/trials/budget.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::uint64_t kPilotStream = std::uint64_t{1} << 62U;

bool fits_budget(const Estimator& estimator) {
  return kind_of(estimator).fits_budget_to_time && !estimator.budget;
}

} // namespace

bool Plan::is_within(double precision) const {
  const Summary& summary = series.summary;
  const std::optional<Real> error = summary.standard_error();
  return error && 2 * *error <= precision * summary.mean && summary.doubt().empty() &&
         *summary.margin() <= precision * summary.mean;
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
  if (opening.pilots && is_timed(options))
    for (const Real& value : opening.pilots->values) plan.pilot.add(value, options.keep_trials);
  std::optional<std::uint64_t> trials = options.trials;
  try {
    if (fits_budget(options.estimator) && is_timed(options)) {
      const Sizing sizing = size_for_time(executable, options, opening, deadline);
      plan.budget = sizing.budget;
      trials = sizing.trials;
    } else if (fits_budget(options.estimator)) {
      plan.budget = std::min(plan.budget.value(),
                             largest_budget_in({.memory_mib = options.limits.memory_mib}, opening.threads));
    }
  } catch (const LimitReached&) {
    if (!deadline.passed()) throw;
    fail_for_want_of_trials(deadline, opening.at_least);
  }
  const bool fixed = trials && !options.precision;
  plan.stage = fixed ? Plan::Stage::Planned : Plan::Stage::Pilot;
  plan.series.first_stream = fixed ? 0 : kPilotStream;
  plan.series.wanted = trials.value_or(kEndlessTrials);
  return plan;
}

void plan_after_pilot(Plan& plan, const EstimateOptions& options, const TrialRunner& runner,
                      const Deadline& deadline) {
  constexpr double kShareOfRest = 0.9; // trials vary in length, and a series that is cut short is biased
  constexpr double kSafety = 2;        // a short pilot tends to see too small a variance
  const Summary pilot = plan.series.summary;
  auto wanted = static_cast<double>(kEndlessTrials);
  if (is_timed(options))
    wanted = std::min(wanted, kShareOfRest * deadline.seconds_left() * runner.trials_per_second());
  if (const std::optional<Real> width = pilot.margin(); options.precision && (width || plan.is_hopeless())) {
    const double excess = width ? (*width / pilot.mean).convert_to<double>() / *options.precision : 0;
    wanted = std::min(wanted, static_cast<double>(pilot.trials) * std::max(kSafety * excess * excess, 2.0));
  }
  const std::uint64_t chunks =
      std::max<std::uint64_t>(1, static_cast<std::uint64_t>(wanted) / runner.chunk_size());
  plan.stage = Plan::Stage::Planned;
  plan.pilot = pilot;
  plan.series = {.wanted = std::min(chunks * runner.chunk_size(), options.trials.value_or(kEndlessTrials)),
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
                     (estimator.own ? "own:" : "") + printable(name_of(estimator)), or_none(estimator.budget),
                     estimator.compress, estimator.scheduler == Scheduler::WritesFirst,
                     estimator.measure == Measure::Nodes, shape.height, shape.degree, options.r, options.rho,
                     options.try_exact, options.seed, or_none(options.trials), or_none(options.precision),
                     // With a number of trials, the time only ends one sitting of the same run.
                     options.trials ? "-" : or_none(options.limits.seconds));
}

void fail_for_want_of_trials(const Deadline& deadline, const Count& at_least) {
  throw LimitReached(
      fmt::format("{} came before any trial had ended{}", deadline.cause(),
                  at_least == 0 ? "" : fmt::format("; the count is at least {}", at_least.str())));
}

} // namespace tracecount
