// An estimate from start to end: the estimator's opening, a plan, its stages, and the conclusion.
#include "estimators/estimate.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/support/backstop.hpp"
#include "core/support/bytes/count_bytes.hpp"
#include "estimators/trials/conclusion.hpp"
#include "estimators/trials/stages.hpp"

namespace tracecount {
namespace {

void require_valid(const EstimateOptions& options) {
  if (options.trials == 0U || options.trials > kEndlessTrials || !(options.precision.value_or(1) > 0) ||
      !(options.r > 1) || !(options.rho > 0 && options.rho < 1))
    throw InputError(
        "an estimate needs 1 to 2^60 trials, a precision above 0, r above 1, and rho between 0 and 1");
  if (options.keep_trials && options.checkpoint)
    throw InputError(
        "a checkpoint holds no single trials, so EstimateOptions::keep_trials cannot go with one");
}

Estimate estimate_as_assumed(const ExecutablePtr& executable, EstimateOptions options,
                             const Deadline& deadline, Checkpoint* checkpoint) {
  // The first sitting has made the attempt.
  if (checkpoint != nullptr && checkpoint->load<Plan>(Section::Plan)) options.try_exact = false;
  probe(executable, deadline);
  return estimate_after(kind_of(options.estimator).open(executable, options, deadline), executable, options,
                        deadline, checkpoint);
}

} // namespace

Estimate estimate_after(const Opening& opening, const ExecutablePtr& executable, EstimateOptions options,
                        const Deadline& deadline, Checkpoint* checkpoint) {
  const EstimatorKind kind = kind_of(options.estimator);
  std::optional<Plan> saved = checkpoint == nullptr ? std::nullopt : checkpoint->load<Plan>(Section::Plan);
  if (opening.instead) options.estimator = *opening.instead;
  Estimate result{.estimator = options.estimator,
                  .at_least = opening.at_least,
                  .doubts = opening.doubts,
                  .notes = opening.notes,
                  .findings = opening.findings};
  if (opening.exact) {
    set_exact(result, *opening.exact);
    return result;
  }
  if (!options.trials) options.trials = opening.trials_needed;
  if (std::string bias = kind.bias(executable); !bias.empty()) {
    result.unbiased = false;
    result.doubts.push_back(std::move(bias));
  }

  constexpr double kShareOfSweep = 0.4;
  const SweptChoices swept =
      opening.swept
          ? *opening.swept
          : sweep_choices(executable,
                          for_opening(options, deadline.within(kShareOfSweep * deadline.seconds_left())));

  if (saved && !makes_sense(*saved, options)) checkpoint->store().refuse();
  Plan plan = saved ? std::move(*saved) : first_plan(executable, options, opening, deadline);
  result.estimator.budget = plan.budget;
  TrialRunner runner(*executable, {result.estimator, opening.tuning}, options);
  run_stages(plan, runner, options, deadline, checkpoint);
  if (checkpoint != nullptr) checkpoint->store().save_at_end([&] { checkpoint->put(Section::Plan, plan); });
  conclude(result, plan, options, deadline);
  const double walks = opening.tuning && !opening.instead ? HUGE_VAL // the population follows the trail
                                                          : static_cast<double>(result.trials) *
                                                                static_cast<double>(plan.budget.value_or(1));
  if (std::string doubt = swept.doubt_about(walks); !plan.is_certain() && !doubt.empty())
    result.doubts.push_back(std::move(doubt));
  if (!plan.is_certain() && executable->program.counts_values())
    result.doubts.emplace_back(
        "a class by values is found by only one of its executions, so the trials tend to "
        "miss the large ones; the count may be far higher");
  if (!plan.is_certain() && result.trials < opening.trials_needed)
    result.doubts.emplace_back("act two made fewer walks than its guarantee needs");
  return result;
}

Estimate estimate_and_save(const Program& program, const EstimateOptions& given, Checkpoint* checkpoint) {
  require_fit(given.estimator, program);
  require_valid(given);
  EstimateOptions options = given;
  options.estimator = fitted(given.estimator);
  if (!options.trials && !options.precision && !options.limits.seconds)
    options.limits.seconds = *kind_of(given.estimator).default_seconds;
  const Deadline deadline(options.limits);
  const Backstop backstop(for_opening(options, deadline));
  return settle(program.executable(), checkpoint, [&](const ExecutablePtr& executable) {
    return estimate_as_assumed(executable, options, deadline, checkpoint);
  });
}

Estimate estimate(const Program& program, const EstimateOptions& options) {
  return with_checkpoint(program, options.checkpoint, describe_run(options), &Estimate::notes,
                         [&](const Program& own, Checkpoint* checkpoint) {
                           return estimate_and_save(own, options, checkpoint);
                         });
}

} // namespace tracecount
