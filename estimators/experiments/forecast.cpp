#include "estimators/forecast.hpp"

#include "core/automaton/settle_layout.hpp"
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

} // namespace

std::optional<double> seconds_for_nodes(const EstimateOptions& run) {
  const std::optional<double> seconds = seconds_of(run);
  return seconds ? kShareOfNodes * *seconds : run.limits.seconds;
}

Forecast forecast_trust(const Program& program, const Estimate& nodes, const EstimateOptions& run) {
  const double seconds = seconds_of(run).value_or(1);
  Stopwatch watch;
  const WalkReport moment = settle_layout(program.executable(), [&](const ExecutablePtr& settled) {
    watch = {};
    return TrustWalker(settled).walk({}, kShareOfSpeed * seconds);
  });
  const double speed = static_cast<double>(moment.nodes) / watch.seconds();
  Forecast forecast{nodes.value / speed, speed};
  EstimateOptions rest{.seed = run.seed, .limits = run.limits, .try_exact = run.try_exact};
  rest.limits.seconds = (1 - kShareOfNodes - kShareOfSpeed) * seconds;
  try {
    forecast.executions = estimate(program, rest);
  } catch (const LimitReached&) {
    return forecast;
  }
  if (nodes.trusted() || moment.complete == 0) return forecast;
  const Real by_executions = forecast.executions->value * moment.nodes / moment.complete / speed;
  forecast.from_executions = by_executions > forecast.seconds;
  forecast.seconds = std::max(forecast.seconds, by_executions);
  return forecast;
}

} // namespace tracecount
