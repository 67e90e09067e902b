#include "estimators/depth.hpp"

#include "estimators/population.hpp"

#include <numbers>

namespace tracecount {
namespace {

/// Of two unbiased estimators, the better one gives 0 less often, and has logarithms that are higher and
/// closer together.
class Merit {
public:
  void add(const Real& value) {
    if (value == 0) return;
    const double logarithm = log10_of(value) * std::numbers::ln10;
    const double shift = logarithm - mean_;
    mean_ += shift / ++hits_;
    squares_ += shift * (logarithm - mean_);
  }
  [[nodiscard]] std::pair<double, double> rank() const {
    return {hits_, mean_ - squares_ / std::max(2 * hits_, 1.0)};
  }

private:
  double hits_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

} // namespace

Depth better_depth(const ExecutablePtr& executable, const Deadline& deadline) {
  // Small enough to take some tens of milliseconds, and large enough that the two measures differ.
  constexpr std::size_t kBudget = 12;
  constexpr std::size_t kMostRounds = 24;
  constexpr std::uint64_t kMostSteps = 120'000;
  constexpr std::uint64_t kStream = std::uint64_t{1} << 63U; // of no series of trials
  Population<SeededChoices> population(executable, kBudget, Depth::Events);
  SeededChoices choices(0, kStream, deadline);
  // A step looks at every thread.
  const std::uint64_t most_steps = kMostSteps / (1 + population.machine().threads().size() / 64);
  std::map<Depth, Merit> merits;
  for (std::size_t round = 0; round < kMostRounds && population.steps() < most_steps; ++round)
    for (const Depth depth : {Depth::Branchings, Depth::Events}) {
      population.measure_depth_in(depth);
      merits[depth].add(population(choices));
    }
  return merits[Depth::Branchings].rank() > merits[Depth::Events].rank() ? Depth::Branchings : Depth::Events;
}

} // namespace tracecount
