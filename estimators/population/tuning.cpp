#include "estimators/population/tuning.hpp"

#include "core/search/machines.hpp"
#include "estimators/population/look_ahead/trainer.hpp"
#include "estimators/population/population.hpp"

namespace tracecount {
namespace {

constexpr std::uint64_t kStream = std::uint64_t{1} << 63U; // of no series of trials
constexpr double kMostShareOfGuide = 1.2; // only a sweep of wide choices takes more than an eighth of this

template <InterleavingMachine M> class Tuner {
public:
  Tuner(const ExecutablePtr& executable, const PilotOptions& options, const Deadline& deadline)
      : options_(options),
        population_(executable, 1, {}, seconds_ ? deadline.within(kMostShareOfGuide * *seconds_) : deadline) {
  }

  Piloted run(const Deadline& deadline) {
    const Deadline own = seconds_ ? deadline.within(1.3 * *seconds_ - watch_.seconds()) : deadline;
    SeededChoices choices(options_.seed, kStream, own);
    try {
      time_one_member(choices);
      if (options_.needs_guess || !agree_without_guess(choices)) teach(choices);
    } catch (const LimitReached&) {
      if (!own.passed() || deadline.interrupted()) throw;
      if (pilots_.empty())
        return {.tuning = {.races = space_.guide.notes()},
                .is_too_slow = true,
                .swept = space_.guide.swept(),
                .findings = population_.findings()};
    }
    return {{space_.depth, std::move(space_.look_ahead), space_.guide.notes(), merges_},
            is_regular_ ? std::nullopt : std::optional(record()),
            population_.automaton().threads().size(),
            false,
            space_.guide.is_unfinished(),
            space_.guide.swept(),
            population_.findings()};
  }

private:
  struct Pilot {
    Real value;
    double budget;
    double seconds;
  };

  /// The share of the time, or of the work, that is used up.
  double progress() {
    constexpr double kMostSteps = 1e6; // about a second
    return seconds_ ? watch_.seconds() / *seconds_
                    : static_cast<double>(population_.steps()) * crowding() / kMostSteps;
  }
  /// A step looks at every thread, and a member has a child for each.
  double crowding() {
    return 1 + std::floor(static_cast<double>(population_.automaton().threads().size()) / 32);
  }

  void time_one_member(SeededChoices& choices) {
    const Stopwatch watch;
    Real value = population_(choices);
    pilots_.push_back({std::move(value), 1, watch.seconds()});
    cost_of_one_ = seconds_ ? pilots_.back().seconds / *seconds_ : progress();
  }

  /// Where plain weights already make the trials agree, a guess could only add noise. But they also agree if
  /// they all miss a rare site.
  bool agree_without_guess(SeededChoices& choices) {
    constexpr double kCloseEnough = 0.002;
    constexpr double kMostShare = 0.03; // for one such trial
    constexpr double kBudget = 32;
    if (!space_.guide.notes().trail.empty()) return false;
    const double budget = std::min(kBudget / (crowding() * crowding()), kMostShare / cost_of_one_);
    population_.set_budget(static_cast<std::size_t>(std::max(budget, 1.0)));
    for (const Depth depth : {Depth::InContests, Depth::InBranchings}) {
      space_.depth = depth;
      const Real first = population_(choices);
      const auto agrees = [&] { return abs(population_(choices) - first) <= kCloseEnough * first; };
      if (first == 0 || !agrees() || !agrees()) continue;
      return is_regular_ = true;
    }
    space_.depth = Depth::InContests;
    return false;
  }

  /// Each pilot learns a little less than the one before, so that the last ones only polish.
  void teach(SeededChoices& choices) {
    constexpr double kPilots = 25;
    constexpr double kLargestBudget = 400;
    constexpr double kFirstRate = 1.3;
    const double most_bytes = static_cast<double>(std::min<std::size_t>(options_.memory_mib / 8, 64) << 20U);
    // Fewer members teach next to nothing, but one pilot must not take all the time.
    const double least_budget =
        std::clamp(0.2 / cost_of_one_, 1.0, std::max(1.0, 16 / (crowding() * crowding())));
    Trainer trainer(space_.look_ahead = LookAhead::untrained());
    std::vector<Notebook> notebooks;
    double budget = least_budget;
    for (double done = progress(); done < 1;) {
      const double before = progress();
      const PopulationActivity activity = population_.activity();
      const Stopwatch watch;
      Notebook& notebook = notebooks.emplace_back();
      population_.set_budget(static_cast<std::size_t>(budget));
      Real value = population_.pilot(choices, notebook);
      if (value != 0) notebook.note_value(log_of(value));
      const auto bytes = static_cast<double>(notebook.bytes());
      pilots_.push_back({std::move(value), std::floor(budget), watch.seconds()});
      keep_latest(notebooks, 4);
      trainer.learn(notebooks, std::min(1.0, kFirstRate * (1 - done)));
      if (done > 1 / 4.0) judge_merging(activity);
      const double cost = progress() - before;
      done += std::max(cost, seconds_ ? 1 / (8 * kPilots) : 1 / kPilots);
      // Part of the cost may not depend on the budget, as with a wide choice. Members are then worth as much
      // again.
      const double wanted = std::max(1 / kPilots, 2 * cost_of_one_);
      budget = std::clamp(std::min(4 * budget, budget * wanted / cost), least_budget, kLargestBudget);
      budget = std::clamp(pilots_.back().budget * most_bytes / bytes, 1.0, budget);
    }
  }

  void judge_merging(const PopulationActivity& before) {
    constexpr std::uint64_t kMembersForOneMerge = 25;
    const PopulationActivity& now = population_.activity();
    if (now.thinnings != before.thinnings &&
        kMembersForOneMerge * (now.merges - before.merges) < now.members - before.members)
      population_.set_merging(merges_ = false);
  }

  [[nodiscard]] PilotRecord record() const {
    PilotRecord record;
    const std::span<const Pilot> last = std::span(pilots_).last((pilots_.size() + 2) / 3);
    for (const Pilot& pilot : last) {
      record.values.push_back(pilot.value);
      record.budget += pilot.budget;
      record.seconds_per_member += pilot.seconds;
    }
    record.seconds_per_member /= record.budget;
    record.budget /= static_cast<double>(last.size());
    return record;
  }

  Stopwatch watch_;
  PilotOptions options_;
  std::optional<double> seconds_ = options_.seconds;
  Population<SeededChoices, RaceGuide, M> population_;
  GuidedSearch<RaceGuide, M>& space_ = population_.space();
  bool merges_ = true;
  bool is_regular_ = false;
  double cost_of_one_ = 0; ///< a trial with a budget of 1, as `progress` counts
  std::vector<Pilot> pilots_;
};

} // namespace

Piloted run_pilots(const ExecutablePtr& executable, const PilotOptions& options, const Deadline& deadline) {
  return with_machine(machine_for(*executable),
                      [&]<class M>() { return Tuner<M>(executable, options, deadline).run(deadline); });
}

} // namespace tracecount
