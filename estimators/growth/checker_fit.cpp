#include "estimators/growth/checker_fit.hpp"

#include "estimators/real.hpp"

#include <cmath>
#include <numbers>

namespace tracecount {

void CheckerFit::add(const Real& work, double seconds) {
  const std::optional<Forecast> foreseen = forecast(work);
  has_missed_ =
      foreseen && !foreseen->is_blind && (foreseen->seconds > 2 * seconds || 2 * foreseen->seconds < seconds);
  const Run run{log_of(work), seconds};
  runs_.insert(std::ranges::upper_bound(runs_, run.log_work, {}, &Run::log_work), run);
}

void CheckerFit::add_unfinished(const Real& work, double seconds) { unfinished_ = {log_of(work), seconds}; }

// The quickest run, less what its work has taken at the rate of the largest.
double CheckerFit::start() const {
  constexpr double kLongestGuess = 0.5;
  const Run quickest = std::ranges::min(runs_, {}, &Run::seconds);
  const double growth = std::exp(runs_.back().log_work - quickest.log_work);
  if (growth < 2) return std::min(quickest.seconds, kLongestGuess);
  return std::max(0.0, quickest.seconds - (runs_.back().seconds - quickest.seconds) / (growth - 1));
}

std::optional<CheckerFit::Forecast> CheckerFit::forecast(const Real& work) const {
  // These are standard deviations. All but the first are of logarithms, or of the exponent.
  constexpr double kJitter = 0.005; // seconds
  constexpr double kOfOneRun = 0.05;
  constexpr double kOfStart = 0.5;
  constexpr double kOfExponents = 0.15;
  constexpr double kDriftOfExponent = 0.07;
  if (runs_.empty()) return std::nullopt;
  const double fixed = start();
  const double noise = kJitter + kOfOneRun * fixed;
  const auto excess = [&](const Run& run) { return std::max(run.seconds - fixed, noise); };
  const auto variance = [&](const Run& run) {
    return std::pow(noise / excess(run), 2) + kOfOneRun * kOfOneRun;
  };
  const auto has_signal = [&](const Run& run) { return excess(run) > 2 * noise; };

  const Run& last = runs_.back();
  double exponent = 1;
  double of_exponent = kOfExponents * kOfExponents;
  const auto earlier = std::find_if(runs_.rbegin(), runs_.rend(), [&](const Run& run) {
    return last.log_work - run.log_work > 2 * std::numbers::ln2 || &run == &runs_.front();
  });
  if (const double span = last.log_work - earlier->log_work; span > 0 && has_signal(*earlier)) {
    // A start is not quite fixed: GenMC's begins with an estimate, which takes longer up to some size.
    const double of_start = std::pow(kOfStart * fixed / excess(*earlier), 2);
    const double of_slope = (variance(last) + variance(*earlier) + of_start) / (span * span);
    const double say = of_exponent / (of_exponent + of_slope);
    exponent += say * (std::max(0.0, std::log(excess(last) / excess(*earlier)) / span) - 1);
    of_exponent *= 1 - say;
  }

  const double reach = log_of(work) - last.log_work;
  const double error =
      std::sqrt(variance(last) + (of_exponent + kDriftOfExponent * kDriftOfExponent) * reach * reach);
  Forecast result{.seconds = fixed + excess(last) * exp_of(exponent * reach),
                  .is_poor = !has_signal(last) || has_missed_ || unfinished_ || error > std::numbers::ln2,
                  .is_blind = !has_signal(last) && !unfinished_};
  if (unfinished_ && log_of(work) >= unfinished_->log_work)
    result.seconds = std::max<Real>(
        result.seconds, unfinished_->seconds * exp_of(exponent * (log_of(work) - unfinished_->log_work)));
  return result;
}

} // namespace tracecount
