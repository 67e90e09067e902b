#include "estimators/forecast.hpp"

#include "core/count/trust_walker.hpp"

namespace tracecount {

Forecast forecast_trust(const ExecutablePtr& executable, const Estimate& nodes, std::uint64_t seed) {
  constexpr double kSecondsOfTrust = 0.1;
  constexpr double kSecondsOfEstimate = 0.3;
  const Stopwatch watch;
  const WalkReport moment = TrustWalker(executable).walk({}, kSecondsOfTrust);
  const double speed = static_cast<double>(moment.nodes) / watch.seconds();
  Forecast forecast{nodes.value() / speed, speed};
  if (nodes.doubts.empty() || executable->model != Model::Sc || moment.complete == 0) return forecast;
  try {
    const Real executions = estimate(executable, {.seed = seed, .seconds = kSecondsOfEstimate}).value();
    if (const Real seconds = executions * moment.nodes / moment.complete / speed; seconds > forecast.seconds)
      return {seconds, speed, true};
  } catch (const LimitReached&) {
    return forecast; // no trial fits in so short a time
  }
  return forecast;
}

} // namespace tracecount
