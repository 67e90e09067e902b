// An estimate from start to end: the estimator's opening, a plan, its stages, and the conclusion.
#include "core/count/count.hpp"
#include "core/machine/random_run.hpp"
#include "core/support/count_bytes.hpp"
#include "estimators/conclusion.hpp"
#include "estimators/stages.hpp"

namespace tracecount {
namespace {

void require_valid(const EstimateOptions& options) {
  if (options.trials == 0U || options.trials > kEndlessTrials || !(options.precision.value_or(1) > 0) ||
      !(options.r > 1) || !(options.rho > 0 && options.rho < 1))
    throw InputError(
        "an estimate needs 1 to 2^60 trials, a precision above 0, r above 1, and rho between 0 and 1");
}

} // namespace

Estimate estimate(const Program& program, const EstimateOptions& given) {
  const ExecutablePtr& executable = program.executable();
  const EstimatorKind kind = kind_of(given.estimator);
  require_fit(given.estimator, executable->model);
  require_valid(given);
  std::optional<Checkpoint> checkpoint = open_checkpoint(given.checkpoint, *executable, describe_run(given));
  std::optional<Plan> saved = checkpoint ? checkpoint->load<Plan>() : std::nullopt;

  EstimateOptions options = given;
  options.estimator = fitted(given.estimator);
  if (!options.trials && !options.precision && !options.limits.seconds)
    options.limits.seconds = *kind.default_seconds;
  if (saved) options.try_exact = false; // the first sitting has made the attempt
  const Deadline deadline(options.limits);
  probe(executable, deadline);

  const Opening opening = kind.open(executable, options, deadline);
  Estimate result{.estimator = options.estimator,
                  .at_least = opening.at_least,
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

  if (saved && !makes_sense(*saved, options)) checkpoint->refuse();
  Plan plan = saved ? std::move(*saved) : first_plan(executable, options, opening, deadline);
  result.estimator.budget = plan.budget;
  Sampler sampler(*executable, {result.estimator, opening.depth}, options.seed, options.limits);
  run_stages(plan, sampler, options, deadline, checkpoint ? &*checkpoint : nullptr);
  if (checkpoint) checkpoint->save_at_end(plan, result.notes);
  conclude(result, plan, options, deadline);
  if (!plan.is_certain() && result.trials < opening.trials_needed)
    result.doubts.emplace_back("act two made fewer walks than its guarantee needs");
  return result;
}

} // namespace tracecount
