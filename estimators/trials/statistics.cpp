#include "estimators/trials/statistics.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <fmt/core.h>

namespace tracecount {

void Summary::add(const Real& value, bool keep) {
  merge({1, value, 0, value});
  if (keep) kept.values.push_back(value);
}

// The pairwise update of Chan, Golub and LeVeque.
void Summary::merge(const Summary& other) {
  if (other.trials == 0) return;
  const Real shift = other.mean - mean;
  const Real share = trials == 0 ? Real(1) : Real(other.trials) / (trials + other.trials);
  squares += other.squares + shift * shift * share * trials;
  mean += shift * share;
  trials += other.trials;
  largest = std::max(largest, other.largest);
  kept.values.insert(kept.values.end(), other.kept.values.begin(), other.kept.values.end());
}

std::optional<Real> Summary::standard_error() const {
  if (trials < 2 || largest == 0) return std::nullopt;
  return sqrt(squares / (trials - 1) / trials);
}

std::optional<Real> Summary::half_width() const {
  const std::optional<Real> error = standard_error();
  if (!error) return std::nullopt;
  // Trials that agree may still all be off by their rounding, unless they are small whole numbers.
  // It adds up over a population and its steps, to about 1e-12 at the largest budget.
  constexpr double kRounding = 1e-9;
  const Real rounding =
      squares == 0 && mean * kRounding < 1 && mean == floor(mean) ? Real(0) : mean * kRounding;
  return rounding + *error * quantile(boost::math::students_t(static_cast<double>(trials - 1)), 0.975);
}

// Skewed trials mostly show too small a spread, the more so the fewer they are.
std::optional<Real> Summary::margin() const {
  const std::optional<Real> half = half_width();
  return half ? std::optional<Real>(*half * (1 + 6 / static_cast<double>(trials))) : std::nullopt;
}

std::string Summary::doubt() const {
  constexpr std::uint64_t kFewestTrials = 10;    // below this, Student's t leans wholly on normal trials
  constexpr double kEnoughEffectiveTrials = 400; // the mean is then within 10% at two standard errors
  constexpr double kLargestRelativeError = 0.1;  // beyond this, the skew of the trials shows in their mean
  constexpr double kNegligibleError = 0.01;
  constexpr double kCalmShare = 0.75; // the trials then differ from their mean by 58% of it
  if (largest == 0)
    return fmt::format("no trial of {} met a complete execution; the count may be 0, or its executions rare",
                       trials);
  if (trials < kFewestTrials)
    return fmt::format("{} trial{} too few to judge the spread", trials, trials == 1 ? " is" : "s are");
  const auto count = static_cast<double>(trials);
  const double effective = count / (1 + (squares / (mean * mean)).convert_to<double>() / count); // Kish
  const double top_share = (largest / mean).convert_to<double>() / count;
  // A series that has missed the tail is low and looks calm. So calm must mean more than it would for normal
  // trials.
  const bool one_sets_the_spread =
      2 * (largest - mean) * (largest - mean) > squares && standard_error() > kNegligibleError * mean;
  if (effective >= kEnoughEffectiveTrials && !one_sets_the_spread) return {};
  if (top_share * count < 4)
    return effective >= kCalmShare * count && standard_error() <= kLargestRelativeError * mean
               ? std::string()
               : fmt::format("{} trials are too few to judge so wide a spread", trials);
  return fmt::format(
      "a few trials dominate the mean (the largest is {:.0f}% of the total, and the {} trials are worth "
      "about {:.0f} equal ones), so the interval cannot be trusted, and the count may be far higher",
      100 * top_share, trials, effective);
}

} // namespace tracecount
