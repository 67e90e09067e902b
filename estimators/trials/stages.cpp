#include "estimators/trials/stages.hpp"

#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {

void run_stages(Plan& plan, TrialRunner& runner, const EstimateOptions& options, const Deadline& deadline,
                Checkpoint* checkpoint) {
  constexpr double kPilotShare = 0.08;  // two or three of the 30 trials that a timed budget aims at
  constexpr double kOvertime = 0.15;    // better a little late than biased by a series that is cut short
  constexpr double kMostOvertime = 0.6; // seconds
  constexpr double kShareWorthExtending = 1.0 / 3; // with less time left, the gain is not worth the bias
  const std::optional<double>& precision = options.precision;
  const std::optional<double>& seconds = options.limits.seconds;
  const std::uint64_t most_trials = options.trials.value_or(kEndlessTrials);
  const Deadline hard(
      seconds ? std::optional(deadline.seconds_left() +
                              (options.trials ? 0 : std::min(kOvertime * *seconds, kMostOvertime)))
              : std::nullopt,
      options.limits.stop);
  const auto extend = [&](const Deadline& until, const std::function<bool()>& enough) {
    runner.extend(plan.series, until, [&] {
      const bool go_on = plan.series.random && !enough();
      if (go_on && checkpoint != nullptr)
        checkpoint->store().save_if_due([&] { checkpoint->put(Section::Plan, plan); });
      if (options.progress)
        options.progress({plan.series.summary.mean, plan.series.summary.trials,
                          plan.stage == Plan::Stage::Planned ? plan.series.wanted : 0});
      return go_on;
    });
  };

  if (plan.stage == Plan::Stage::Pilot && !plan.is_certain()) {
    const Deadline pilot = is_timed(options) ? deadline.within(kPilotShare * deadline.seconds_left()) : hard;
    // Three times the precision takes a ninth of the trials.
    extend(hard, [&] {
      return pilot.passed() || (precision && (plan.is_within(3 * *precision) || plan.is_hopeless()));
    });
    if (!plan.is_certain() && !hard.passed()) plan_after_pilot(plan, options, runner, deadline);
  }
  if (plan.stage == Plan::Stage::Planned && !plan.is_certain()) {
    extend(hard, [] { return false; });
    const bool short_of_precision =
        precision && !plan.is_within(*precision) && plan.series.summary.largest != 0;
    const bool time_left = !is_timed(options) || deadline.seconds_left() > kShareWorthExtending * *seconds;
    if (short_of_precision && time_left && !hard.passed() && plan.series.wanted < most_trials) {
      plan.stage = Plan::Stage::Extended;
      plan.series.wanted = most_trials;
    }
  }
  if (plan.stage == Plan::Stage::Extended && !plan.is_within(*precision))
    extend(deadline, [&] { return plan.is_within(*precision); });
  // Better a few walks than no result.
  if (is_timed(options) && plan.series.summary.trials == 0 && plan.pilot.trials == 0)
    plan.pilot = runner.leftovers();
}

} // namespace tracecount
