#include "estimators/population/tuning.hpp"

#include "core/search/machines.hpp"
#include "estimators/population/population.hpp"

#include <numbers>

namespace tracecount {
namespace {

constexpr std::uint64_t kStream = std::uint64_t{1} << 63U; // of no series of trials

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

/// Tries both on a few small trials. These have a fixed seed, so the answer depends on the program alone.
Depth better_depth(auto& population, const Deadline& deadline) {
  // Small enough to take some tens of milliseconds, and large enough that the two measures differ.
  constexpr std::size_t kBudget = 12;
  constexpr std::size_t kMostRounds = 24;
  constexpr std::uint64_t kMostSteps = 120'000;
  population.set_budget(kBudget);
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

/// Where plain weights already make the trials agree, a guess could only add noise.
bool agree_without_guess(auto& population, SeededChoices& choices) {
  constexpr double kCloseEnough = 0.002;
  const Real first = population(choices);
  const auto agrees = [&] { return abs(population(choices) - first) <= kCloseEnough * first; };
  return first != 0 && agrees() && agrees();
}

/// Each pilot learns a little less than the one before, so that the last ones only polish.
void teach_look_ahead(auto& population, SeededChoices& choices, std::optional<double> seconds) {
  constexpr double kPilots = 25;
  // A step looks at every thread, and a member has a child for each.
  const double crowding = 1 + std::floor(static_cast<double>(population.machine().threads().size()) / 32);
  const double most_steps = 1e6 / crowding; // about half a second
  const double least_budget = std::max(1.0, 16 / (crowding * crowding));
  constexpr double kLargestBudget = 400;
  constexpr double kFirstRate = 1.3;
  const Stopwatch watch;
  const auto steps_before = static_cast<double>(population.steps());
  const auto progress = [&] {
    return seconds ? watch.seconds() / *seconds
                   : (static_cast<double>(population.steps()) - steps_before) / most_steps;
  };
  double budget = 2 * least_budget;
  population.set_budget(static_cast<std::size_t>(budget));
  if (agree_without_guess(population, choices)) return;
  for (double done = progress(); done < 1;) {
    const double before = progress();
    population.set_budget(static_cast<std::size_t>(budget));
    population.pilot(choices, std::min(1.0, kFirstRate * (1 - done)));
    const double cost = progress() - before;
    done += std::max(cost, seconds ? 1 / (8 * kPilots) : 1 / kPilots);
    budget = std::clamp(std::min(2 * budget, budget / (kPilots * cost)), least_budget, kLargestBudget);
  }
}

} // namespace

Piloted run_pilots(const ExecutablePtr& executable, std::uint64_t seed, std::optional<double> seconds,
                   const Deadline& deadline) {
  return with_machine(machine_for(*executable).value(), [&]<class M>() {
    Population<SeededChoices, RaceGuide, M> population(executable, 1, {});
    const Depth depth = better_depth(population, deadline);
    population.measure_depth_in(depth);
    const Deadline own = seconds ? deadline.within(1.5 * *seconds) : deadline;
    try {
      SeededChoices choices(seed, kStream + 1, own);
      teach_look_ahead(population, choices, seconds);
    } catch (const LimitReached&) {
      if (deadline.passed() || !own.passed()) throw;
    }
    return Piloted{
        {depth, population.look_ahead().terms()}, population.guide().is_unfinished(), population.findings()};
  });
}

} // namespace tracecount
