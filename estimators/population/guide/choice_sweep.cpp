#include "estimators/population/guide/choice_sweep.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "estimators/population/guide/run_player.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount {
namespace {

constexpr std::size_t kRarity = 200;      // trials meet what one end in so many has
constexpr double kMostPairsOfEnds = 2000; // and about so many combinations

using Meeting = SetRun::Meeting;

class ChoiceSweep {
public:
  ChoiceSweep(Automaton& automaton, Signs& signs, const RunLearner& learn, const Deadline& deadline)
      : automaton_(automaton), signs_(signs), learn_(learn), deadline_(deadline), player_(automaton, signs) {}

  SweptChoices run() {
    constexpr std::uint64_t kRunsToFindFans = 8;
    std::vector<StateId> choosers;
    for (std::size_t index = 0; index < automaton_.state_count(); ++index)
      if (player_.fans().chooses(make_id<StateId>(index))) choosers.push_back(make_id<StateId>(index));
    std::set<Feature> swept;
    std::set<ThreadId> threads;
    for (std::uint64_t seed = 0; seed < kRunsToFindFans && !choosers.empty(); ++seed) {
      const RunSetting found_in{.seed = seed, .narrow = seed, .wide = seed};
      for (const Meeting& met : std::vector(player_.play(found_in).fans)) {
        met_points_.insert(signs_.of(met.chooser).point);
        if (met.fan->ends.size() > 1 && !met.fan->is_wide() && threads.insert(met.thread).second)
          look_for_hoard(met.thread);
        if (met.fan->is_wide() && swept.insert(met.place).second) sweep(met, found_in);
        if (!result_.doubt.empty()) return std::move(result_);
      }
    }
    for (const StateId chooser : choosers)
      if (automaton_.action(chooser).options() >= kRarity && !met_points_.contains(signs_.of(chooser).point))
        doubt_as_untried(chooser);
    return std::move(result_);
  }

private:
  /// What the runs of one sweep have shown of a feature.
  struct Sightings {
    std::size_t runs = 0;
    double chance = 0;
    std::vector<std::size_t> ends{}; ///< all while it is rare, and then the latest
    StateId state{};                 ///< these two in the first run
    Value read = 0;

    [[nodiscard]] bool is_rare() const { return static_cast<double>(kRarity) * chance <= 1; }
  };
  /// The wide fans on which the state at a place depends, and the value that is read there.
  struct Influences {
    std::map<Feature, double> on_state; ///< with their widths
    std::map<Feature, double> on_read;
  };

  void doubt(StateId chooser, std::string_view what) {
    if (result_.doubt.empty())
      result_.doubt = fmt::format("the wide choice at {} {}; the count may be far higher",
                                  automaton_.where(chooser), what);
  }
  void doubt_as_untried(StateId chooser) { doubt(chooser, "has options that were never tried"); }

  /// Narrow fans make a wide choice too, if their thread keeps what they have chosen. Runs that differ only
  /// in those then come to one fan in states that nearly all differ.
  void look_for_hoard(ThreadId thread) {
    constexpr std::size_t kRuns = 128;
    constexpr std::size_t kDifferent = 116; // that takes some 600 states
    std::map<Feature, std::set<StateId>> states;
    for (std::uint64_t seed = 0; seed < kRuns && result_.doubt.empty() && !deadline_.passed(); ++seed) {
      const SetRun& run = player_.play({.order = RunSetting::Order::Ahead, .thread = thread, .narrow = seed});
      for (const Meeting& met : run.fans) {
        if (met.thread != thread) continue;
        states[met.place].insert(met.end);
        if (states[met.place].size() >= kDifferent) doubt_as_untried(met.chooser);
      }
    }
  }

  void sweep(const Meeting& met, RunSetting found_in) {
    constexpr std::uint64_t kFurtherSettings = 32;
    bool has_met_it = false;
    takes_input_ = false;
    for (const RunSetting::Order order : {RunSetting::Order::Ahead, RunSetting::Order::Behind})
      has_met_it |= sweep_in({order, met.thread, 0, found_in.narrow + raw(order), found_in.wide, met.place});
    found_in.fan = met.place;
    if (!has_met_it) sweep_in(found_in);
    for (std::uint64_t seed = 0; takes_input_ && seed < kFurtherSettings && result_.doubt.empty(); ++seed)
      sweep_in({.seed = mix(seed + 1), .narrow = mix(seed + 1), .wide = found_in.wide, .fan = met.place});
  }

  /// False if such a run does not come to the fan.
  bool sweep_in(RunSetting setting) {
    constexpr std::uint64_t kMostWork = 20'000'000;
    const Meeting* const found = player_.play(setting).fan_at(setting.fan.value());
    if (found == nullptr || !result_.doubt.empty()) return false;
    const Meeting met = *found;
    const std::size_t ends = met.fan->ends.size();
    sightings_.clear();
    for (; setting.end < ends && player_.work() < kMostWork && !deadline_.passed() && result_.doubt.empty();
         ++setting.end)
      look_at(player_.play(setting), met, setting.end);
    if (ends == 0 || setting.end != ends) doubt_as_untried(met.chooser);

    std::map<std::size_t, std::vector<Feature>> rare; // by end
    for (const auto& [feature, seen] : sightings_)
      if (seen.is_rare())
        for (const std::size_t end : seen.ends) rare[end].push_back(Feature{feature});
    for (const auto& [end, features] : rare) {
      setting.end = end;
      if (!result_.doubt.empty()) break;
      if (is_coincidence(setting, features))
        doubt(met.chooser,
              "leads to other races when it coincides with another, which is too rare for the trials");
      else
        lay_trail(setting, met);
    }
    return true;
  }

  void look_at(const SetRun& run, const Meeting& met, std::size_t end) {
    const auto sight = [&](Feature feature) -> Sightings& {
      Sightings& seen = sightings_[raw(feature)];
      if (!seen.ends.empty() && seen.ends.back() == end) return seen;
      ++seen.runs;
      seen.chance += met.fan->ends[end].chance;
      if (!seen.is_rare()) seen.ends.clear();
      seen.ends.push_back(end);
      return seen;
    };
    std::ranges::for_each(run.conflicts, sight);
    // A later fan of its thread may be wide at this end alone.
    for (const Meeting& later : run.fans)
      if (later.thread == met.thread && later.step > met.step && later.fan->is_wide())
        influences_[raw(later.place)].on_read.emplace(later.place, later.fan->width);
    for (std::size_t index = met.step; index < run.steps.size(); ++index) {
      const World::Change& step = run.steps[index];
      const Feature place = run.places[index];
      if (index != 0 && place == run.places[index - 1]) continue; // a later choice of one fan
      Sightings& seen = sight(place);
      const Action& action = automaton_.action(step.before);
      const Value read = action.kind != ActionKind::Choose && action.uses_value ? step.read : 0;
      if (seen.runs == 1) seen.state = step.before, seen.read = read;
      if (seen.state != step.before) {
        note_influence(met, place, &Influences::on_state);
        takes_input_ |= action.kind == ActionKind::Choose || (action.reads() && action.uses_value);
      }
      if (seen.read != read) note_influence(met, place, &Influences::on_read);
    }
  }

  void note_influence(const Meeting& met, Feature place, std::map<Feature, double> Influences::*kind) {
    Influences& known = influences_[raw(place)];
    (known.*kind).try_emplace(met.place, met.fan->width);
    for (const auto* others : {&known.on_state, &known.on_read})
      for (const auto& [other, width] : *others)
        if (other != met.place && width * met.fan->width > kMostPairsOfEnds)
          doubt(met.chooser, "is combined with another, and most pairs of their options were never tried");
  }

  bool is_coincidence(RunSetting setting, const std::vector<Feature>& features) {
    for (int again = 0; again < 2; ++again) {
      setting.wide = mix(setting.wide + 1);
      const SetRun& run = player_.play(setting);
      if (!std::ranges::all_of(features, [&](Feature feature) { return run.has(feature); })) return true;
    }
    return false;
  }

  void lay_trail(const RunSetting& setting, const Meeting& met) {
    constexpr std::size_t kLongestTrail = 100'000;
    constexpr std::uint64_t kLessons = 12;
    constexpr std::size_t kEndsWithLessons = 8;
    result_.rarest = std::max(result_.rarest, 1 / met.fan->ends[setting.end].chance);
    const SetRun& run = player_.play(setting);
    for (const World::Change& step : std::span(run.steps).subspan(met.step + 1))
      if (step.turn.thread == met.thread) result_.trail.push_back(signs_.of(step.before).state);
    if (result_.trail.size() > kLongestTrail)
      doubt(met.chooser, "has too many options that are unlike the rest");
    if (ends_with_lessons_++ < kEndsWithLessons) {
      learn_(run.steps, run.world);
      for (std::uint64_t seed = 0; seed < kLessons; ++seed) {
        player_.play({.seed = seed,
                      .narrow = setting.narrow,
                      .wide = setting.wide,
                      .fan = met.place,
                      .end = setting.end});
        learn_(run.steps, run.world);
      }
    }
  }

  Automaton& automaton_;
  Signs& signs_;
  const RunLearner& learn_;
  const Deadline& deadline_;
  RunPlayer player_;
  boost::unordered_flat_map<std::uint64_t, Sightings> sightings_; ///< by feature
  boost::unordered_flat_map<std::uint64_t, Influences> influences_;
  std::set<Sign> met_points_;
  std::size_t ends_with_lessons_ = 0;
  bool takes_input_ =
      false; ///< a thread reads or chooses while it holds a value of the fan that is being swept
  SweptChoices result_;
};

} // namespace

SweptChoices sweep_choices(Automaton& automaton, Signs& signs, const RunLearner& learn,
                           const Deadline& deadline) {
  return ChoiceSweep(automaton, signs, learn, deadline).run();
}

SweptChoices sweep_choices(const ExecutablePtr& executable, const Deadline& deadline) {
  constexpr RunBudget kRunsToMeetChoices{.runs = 20, .events = 50'000};
  const auto chooses = [](const Instruction& each) { return each.op == Op::Choose && each.c.value == 0; };
  if (std::ranges::none_of(executable->program.code, chooses)) return {};
  Automaton automaton(executable);
  Signs signs(automaton);
  make_random_runs(automaton, kRunsToMeetChoices, deadline);
  return sweep_choices(
      automaton, signs, [](const std::vector<World::Change>& /*run*/, const World& /*end*/) {}, deadline);
}

std::string SweptChoices::doubt_about(double walks) const {
  constexpr double kWalksForEachEnd = 20;
  if (!doubt.empty() || walks >= kWalksForEachEnd * rarest) return doubt;
  return "a few options of a wide choice are unlike the rest, and the trials are too few to meet them; the "
         "count may be far higher";
}

} // namespace tracecount
