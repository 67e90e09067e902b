#include "estimators/experiments/forecast.hpp"

#include "core/automaton/settle.hpp"
#include "core/count/trust_walker.hpp"
#include "estimators/trials/plan.hpp"

namespace tracecount {
namespace {

constexpr double kShareOfNodes = 0.4;
constexpr double kShareOfSpeed = 0.1;

/// With a number of trials or a precision, the time has no part in planning.
std::optional<double> seconds_of(const EstimateOptions& run) {
  if (run.trials || run.checkpoint) return std::nullopt;
  return run.limits.seconds || run.precision ? run.limits.seconds : kDefaultEstimateSeconds;
}

Estimate estimate_nodes(const Program& program, EstimateOptions options) {
  if (const std::optional<double> seconds = seconds_of(options))
    options.limits.seconds = kShareOfNodes * *seconds;
  options.estimator.measure = Measure::Nodes;
  options.estimator.scheduler = Scheduler::InOrder;
  return estimate(program, options);
}

Forecast forecast_with(const Program& program, const EstimateOptions& options,
                       const std::optional<Estimate>& executions) {
  const Estimate nodes = estimate_nodes(program, options);
  const double seconds = seconds_of(options).value_or(1);
  Stopwatch watch;
  const WalkReport moment = settle(program.executable(), [&](const ExecutablePtr& settled) {
    watch = {};
    return TrustWalker(settled).walk({}, kShareOfSpeed * seconds);
  });
  const double speed = static_cast<double>(moment.nodes) / watch.seconds();
  Forecast result{nodes, nodes.value / speed, speed};
  EstimateOptions rest{.seed = options.seed, .limits = options.limits, .try_exact = options.try_exact};
  rest.limits.seconds = (1 - kShareOfNodes - kShareOfSpeed) * seconds;
  try {
    result.executions = executions ? *executions : estimate(program, rest);
  } catch (const LimitReached&) {
    return result;
  }
  if (nodes.trusted() || moment.complete == 0) return result;
  const Real by_executions = result.executions->value * moment.nodes / moment.complete / speed;
  result.from_executions = by_executions > result.seconds;
  result.seconds = std::max(result.seconds, by_executions);
  return result;
}

} // namespace

Forecast forecast(const Program& program, const EstimateOptions& options) {
  return forecast_with(program, options, std::nullopt);
}

Forecast forecast_given(const Program& program, const Estimate& executions, EstimateOptions options) {
  if (options.limits.seconds) *options.limits.seconds /= kShareOfNodes + kShareOfSpeed;
  return forecast_with(program, options, executions);
}

} // namespace tracecount
