#include "estimators/population/tuning.hpp"

#include "core/search/machines.hpp"
#include "estimators/population/look_ahead/trainer.hpp"
#include "estimators/population/population.hpp"

#include <future>

namespace tracecount {
namespace {

constexpr std::uint64_t kStream = std::uint64_t{1} << 63U; // of no series of trials
constexpr double kMostShareOfGuide = 1.7; // only a sweep of wide choices takes more than a twelfth of this

template <InterleavingMachine M> class Tuner {
public:
  Tuner(const ExecutablePtr& executable, const PilotOptions& options, const Deadline& deadline)
      : options_(options),
        population_(executable, 1, {}, seconds_ ? deadline.within(kMostShareOfGuide * *seconds_) : deadline) {
  }

  Piloted run(const Deadline& deadline) {
    const Deadline own =
        seconds_ ? deadline.within((options_.stretch + 0.3) * *seconds_ - watch_.seconds()) : deadline;
    SeededChoices choices(options_.seed, kStream, own);
    try {
      time_one_member(choices);
      if (options_.needs_guess || !agree_without_guess(choices)) teach(choices, own);
    } catch (const LimitReached&) {
      if (!own.passed() || deadline.interrupted()) throw;
      if (pilots_.empty())
        return {.tuning = {.races = space_.guide.notes()},
                .is_too_slow = true,
                .swept = space_.guide.swept(),
                .findings = population_.findings()};
    }
    Findings findings = population_.findings();
    bool is_unfinished = space_.guide.is_unfinished();
    for (const std::unique_ptr<Kind>& helper : helpers_) {
      merge(findings, helper->findings());
      is_unfinished |= helper->space().guide.is_unfinished();
    }
    return {{space_.depth, std::move(space_.look_ahead), space_.guide.notes(), merges_},
            is_regular_ ? std::nullopt : std::optional(record()),
            population_.automaton().threads().size(),
            false,
            is_unfinished,
            space_.guide.swept(),
            findings};
  }

private:
  using Kind = Population<SeededChoices, RaceGuide, M>;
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

  /// Each round of pilots learns a little less than the one before, so that the last ones only polish.
  void teach(SeededChoices& choices, const Deadline& deadline) {
    constexpr double kRounds = 30;
    constexpr double kLargestBudget = 400;
    constexpr double kFirstRate = 1.3;
    constexpr std::size_t kLeastNotebooks = 4;
    const std::size_t most_notebooks = std::max(kLeastNotebooks, pilots_in_round());
    const std::size_t bytes_of_all = std::min<std::size_t>(options_.memory_mib / 8, 192) << 20U;
    const double most_bytes = static_cast<double>(bytes_of_all) / static_cast<double>(most_notebooks);
    // Fewer members teach next to nothing, but one pilot must not take all the time.
    const double least_budget =
        std::clamp(0.2 / cost_of_one_, 1.0, std::max(1.0, 12 / (crowding() * crowding())));
    Trainer trainer(space_.look_ahead = LookAhead::untrained());
    std::vector<Notebook> notebooks;
    double budget = least_budget;
    for (double done = progress(); done < 1;) {
      const double before = progress();
      const PopulationActivity activity = population_.activity();
      make_round(static_cast<std::size_t>(budget), choices, deadline, notebooks);
      const auto bytes = static_cast<double>(notebooks.back().bytes());
      keep_latest(notebooks, most_notebooks);
      trainer.learn(notebooks, std::min(1.0, kFirstRate * (1 - done)));
      if (done > 1 / 4.0) judge_merging(activity);
      const double cost = progress() - before;
      done += std::max(cost, seconds_ ? 1 / (8 * kRounds) : 1 / kRounds);
      if (done > 1 / 2.0) done /= take_more_time();
      // Part of the cost may not depend on the budget, as with a wide choice. Members are then worth as much
      // again.
      const double wanted = std::max(1 / kRounds, 2 * cost_of_one_);
      budget = std::clamp(std::min(4 * budget, budget * wanted / cost), least_budget, kLargestBudget);
      budget = std::clamp(pilots_.back().budget * most_bytes / bytes, 1.0, budget);
    }
  }

  /// One core does the fitting, and more pilots than this would only wait for it.
  [[nodiscard]] std::size_t pilots_in_round() const {
    constexpr std::size_t kMostCores = 8;
    return seconds_ ? std::clamp<std::size_t>(options_.jobs, 1, kMostCores) : 1;
  }

  static std::pair<Pilot, Notebook> make_pilot(Kind& population, std::size_t budget, SeededChoices& choices) {
    const Stopwatch watch;
    Notebook notebook;
    population.set_budget(budget);
    Real value = population.pilot(choices, notebook);
    if (value != 0) notebook.note_value(log_of(value));
    return {Pilot{std::move(value), static_cast<double>(budget), watch.seconds()}, std::move(notebook)};
  }

  /// A pilot on each core, all with the same guess. A helper's guide starts as ours, and then learns by
  /// itself.
  void make_round(std::size_t budget, SeededChoices& choices, const Deadline& deadline,
                  std::vector<Notebook>& notebooks) {
    while (helpers_.size() + 1 < pilots_in_round())
      helpers_.push_back(std::make_unique<Kind>(space_.machine.automaton().executable(), budget,
                                                Tuning{.races = space_.guide.notes()}));
    std::vector<std::future<std::pair<Pilot, Notebook>>> others;
    for (const std::unique_ptr<Kind>& helper : helpers_)
      others.push_back(
          std::async(std::launch::async, [&, stream = kStream + ++streams_, &population = *helper] {
            const Backstop backstop(deadline);
            SeededChoices own(options_.seed, stream, deadline);
            population.space().look_ahead = space_.look_ahead;
            population.set_merging(merges_);
            return make_pilot(population, budget, own);
          }));
    const auto keep = [&](std::pair<Pilot, Notebook> made) {
      pilots_.push_back(std::move(made.first));
      notebooks.push_back(std::move(made.second));
    };
    keep(make_pilot(population_, budget, choices));
    for (auto& other : others) keep(other.get());
  }

  /// Pilots that still differ widely gain more from further learning than the trials would from that time.
  /// It decides once, and gives the factor by which its time has grown.
  double take_more_time() {
    constexpr double kWideVariance = 0.4;
    if (!seconds_ || std::exchange(has_decided_on_time_, true)) return 1;
    if (variance_of_logarithms(record().values) < kWideVariance) return 1;
    *seconds_ *= options_.stretch;
    cost_of_one_ /= options_.stretch;
    return options_.stretch;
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
  Kind population_;
  std::vector<std::unique_ptr<Kind>> helpers_;
  std::uint64_t streams_ = 0;
  GuidedSearch<RaceGuide, M>& space_ = population_.space();
  bool merges_ = true;
  bool is_regular_ = false;
  bool has_decided_on_time_ = false;
  double cost_of_one_ = 0; ///< a trial with a budget of 1, as `progress` counts
  std::vector<Pilot> pilots_;
};

} // namespace

double variance_of_logarithms(const std::vector<Real>& values) {
  const Real largest = *std::max_element(values.begin(), values.end());
  if (largest == 0 || values.size() < 3) return std::numeric_limits<double>::infinity();
  double sum = 0;
  double squares = 0;
  for (const Real& value : values) {
    const double logarithm = value == 0 ? -10 : log_of(value) - log_of(largest);
    sum += logarithm;
    squares += logarithm * logarithm;
  }
  const auto count = static_cast<double>(values.size());
  return (squares - sum * sum / count) / (count - 1);
}

Piloted run_pilots(const ExecutablePtr& executable, const PilotOptions& options, const Deadline& deadline) {
  return with_machine(machine_for(*executable),
                      [&]<class M>() { return Tuner<M>(executable, options, deadline).run(deadline); });
}

} // namespace tracecount
