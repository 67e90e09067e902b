#include "estimators/trials/budget.hpp"

namespace tracecount {
namespace {

constexpr double kTrialsWanted = 23; // the pilot stage, the margin and a wrong speed must leave 10
constexpr std::uint64_t kSizingStream = (std::uint64_t{1} << 62U) - 1;

double workers_of(const Limits& limits) {
  return static_cast<double>(limits.workers ? 1 : std::max<std::size_t>(limits.jobs, 1));
}

std::size_t whole(double budget, std::size_t most) {
  return static_cast<std::size_t>(std::clamp(budget, 1.0, static_cast<double>(most)));
}

/// By trials of growing size.
std::size_t measured_budget(const ExecutablePtr& executable, const EstimateOptions& options,
                            const Opening& opening, std::size_t largest, const Deadline& deadline) {
  constexpr double kFurthestExtrapolation = 16;
  constexpr double kTrialsOfOneCore = 30;
  TunedEstimator sized{options.estimator, opening.tuning};
  const double per_trial = deadline.seconds_left() / kTrialsOfOneCore;
  for (std::size_t budget = 4;; budget *= 4) {
    sized.estimator.budget = budget;
    Trials<SeededChoices> trials = make_trials<SeededChoices>(executable, sized);
    SeededChoices choices(options.seed, kSizingStream, deadline);
    const Stopwatch watch;
    trials.run(choices);
    const std::size_t most =
        std::min(largest, largest_budget_in(options.limits, trials.automaton->threads().size()));
    const double room = per_trial / watch.seconds();
    if (room < kFurthestExtrapolation || budget >= most)
      return whole(static_cast<double>(budget) * std::min(room, kFurthestExtrapolation), most);
  }
}

} // namespace

std::size_t largest_budget_in(const Limits& limits, std::size_t threads) {
  constexpr std::size_t kBytesPerMemberAndThread = 2000; // a member has up to a child for each thread
  const std::size_t in_process = limits.workers ? 1 : std::max<std::size_t>(limits.jobs, 1);
  return std::clamp<std::size_t>((limits.memory_mib << 20U) / in_process / kBytesPerMemberAndThread /
                                     (threads + 1),
                                 1, kLargestPopulation);
}

Sizing size_for_time(const ExecutablePtr& executable, const EstimateOptions& options, const Opening& opening,
                     const Deadline& deadline) {
  // The variance of a trial's logarithm falls as one over its budget. A pilot spends half of its own on
  // hedges.
  constexpr double kHopelessVariance = 1.5;
  constexpr double kShareOfFew = 0.7; // nothing tells how much slower a large population is
  const std::size_t largest = options.precision ? budget_of(options.estimator).value() : kLargestPopulation;
  if (!opening.pilots) return {measured_budget(executable, options, opening, largest, deadline)};
  const PilotRecord& pilots = *opening.pilots;
  const std::size_t most = std::min(largest, largest_budget_in(options.limits, opening.threads));
  const double workers = workers_of(options.limits);
  const double in_all = deadline.seconds_left() / pilots.seconds_per_member; // of one worker
  constexpr double kFewestRounds = 8;
  const std::size_t budget = whole(in_all / std::max(kTrialsWanted / workers, kFewestRounds), most);
  const double variance =
      variance_of_logarithms(pilots.values) * pilots.budget / 2 / static_cast<double>(budget);
  if (variance < kHopelessVariance || options.precision || budget == most) return {budget};
  const double rounds = workers > 1 ? 1 : 2;
  return {whole(kShareOfFew * in_all / rounds, most), static_cast<std::uint64_t>(rounds * workers)};
}

} // namespace tracecount
