#include "estimators/forecast.hpp"

#include "core/count/trust_walker.hpp"
#include "core/machine/settle_layout.hpp"

namespace tracecount {

Forecast forecast_trust(const Program& program, const Estimate& nodes, std::uint64_t seed,
                        const std::stop_token& stop) {
  const ExecutablePtr& executable = program.executable();
  constexpr double kSecondsOfTrust = 0.1;
  Stopwatch watch;
  const WalkReport moment = settle_layout(executable, [&](const ExecutablePtr& settled) {
    watch = {};
    return TrustWalker(settled).walk({}, kSecondsOfTrust);
  });
  const double speed = static_cast<double>(moment.nodes) / watch.seconds();
  Forecast forecast{nodes.value / speed, speed};
  if (nodes.doubts.empty() || executable->model != Model::Sc || moment.complete == 0) return forecast;
  // Fixed work, so that a busy machine gives the same figure; the time only stops a very long program.
  const EstimateOptions brief{
      .estimator = {.budget = 100}, .seed = seed, .trials = 3, .limits = {10, stop}, .try_exact = false};
  try {
    const Real executions = estimate(executable, brief).value;
    if (const Real seconds = executions * moment.nodes / moment.complete / speed; seconds > forecast.seconds)
      return {seconds, speed, true};
  } catch (const LimitReached&) {
    return forecast; // no trial fits in the time
  }
  return forecast;
}

} // namespace tracecount
