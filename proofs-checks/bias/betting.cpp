#include "proofs-checks/bias/betting.hpp"

#include <algorithm>
#include <cmath>

namespace tracecount::checks {
namespace {

/// The shares are 2^(-k/2), for k from 1 to this.
constexpr int kShares = 64;

/// `side` is 1 for a bet on high trials, and -1 for one on low trials.
bool wins(std::span<const double> trials, double mean, double side, double largest_share, double rate) {
  const auto log_wealth = [&](int step) {
    const double share = side * std::exp2(-step / 2.0);
    double sum = 0;
    for (const double trial : trials) sum += std::log1p(share * (trial / mean - 1));
    return sum;
  };
  double gain = 0;
  double squares = 0;
  for (const double trial : trials) {
    gain += side * (trial / mean - 1);
    squares += (trial / mean - 1) * (trial / mean - 1);
  }
  const double first = std::max(1.0, std::ceil(-2 * std::log2(largest_share)));
  if (!(gain > 0) || first > kShares) return false;
  // The best share is near Kelly's, and rare large trials only make it larger.
  int step = static_cast<int>(std::clamp<double>(std::ceil(-2 * std::log2(gain / squares)), first, kShares));
  double best = log_wealth(step);
  while (--step >= first) {
    const double next = log_wealth(step);
    if (next <= best) break;
    best = next;
  }
  return best >= std::log(kShares / rate);
}

} // namespace

bool shows_mean_above(std::span<const double> trials, double mean, double rate) {
  return wins(trials, mean, 1, 1, rate);
}

bool shows_mean_below(std::span<const double> trials, double mean, double bound, double rate) {
  return wins(trials, mean, -1, mean / std::max(bound, mean), rate);
}

} // namespace tracecount::checks
