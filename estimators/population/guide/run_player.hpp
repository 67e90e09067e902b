// Sequentially consistent runs that differ in one fan alone, and what a sweep compares of them
// (choice_sweep.hpp).
#pragma once

#include "core/automaton/rounds/futile_reads.hpp"
#include "core/automaton/runs/witness.hpp"
#include "estimators/population/guide/fans.hpp"
#include "estimators/population/signs.hpp"

namespace tracecount {

/// A thread at a point of the code, for the k-th time in a run. Also that, with a point whose access it
/// conflicts with.
enum class Feature : std::uint64_t {};

/// All that decides a run.
struct RunSetting {
  enum class Order : std::uint8_t { Ahead, Behind, Random } order = Order::Random;
  ThreadId thread = ThreadId::None; ///< that is ahead or behind
  std::uint64_t seed = 0;           ///< of a random order
  std::uint64_t narrow = 0;         ///< the seeds of the other fans
  std::uint64_t wide = 0;
  std::optional<Feature> fan{}; ///< that takes the end
  std::size_t end = 0;
};

struct SetRun {
  /// Of a fan.
  struct Meeting {
    Feature place{};
    ThreadId thread{};
    StateId chooser{};
    const Fan* fan = nullptr;
    std::size_t step = 0;
    StateId end{}; ///< that it has taken
  };

  World world;
  std::vector<World::Change> steps;
  std::vector<Feature> places; ///< of each step
  std::vector<Feature> conflicts;
  std::vector<Meeting> fans;

  [[nodiscard]] const Meeting* fan_at(Feature place) const {
    const auto found = std::ranges::find(fans, place, &Meeting::place);
    return found == fans.end() ? nullptr : &*found;
  }
  [[nodiscard]] bool has(Feature feature) const {
    return std::ranges::count(places, feature) + std::ranges::count(conflicts, feature) != 0;
  }
};

class RunPlayer {
public:
  RunPlayer(Automaton& automaton, Signs& signs) : automaton_(automaton), signs_(signs), fans_(automaton) {}

  /// The reference lasts until the next call.
  const SetRun& play(const RunSetting& setting) {
    // A new world would cost as much as all cells that any run has met.
    for (; !run_.steps.empty(); run_.steps.pop_back()) run_.world.undo(automaton_, run_.steps.back());
    run_.places.clear();
    run_.conflicts.clear();
    run_.fans.clear();
    visits_.clear();
    cells_.clear();
    for (ThreadId thread; (thread = next_thread(setting)) != ThreadId::None;) {
      const StateId state = run_.world.state(thread);
      const Sign point = combine(signs_.of(state).point, raw(automaton_.name(thread)) << 16U | raw(thread));
      const Feature place{raw(combine(point, ++visits_[raw(point)]))};
      if (!fans_.chooses(state)) {
        step({thread}, place);
        continue;
      }
      const Fan& fan = fans_.from(state);
      run_.fans.push_back({place, thread, state, &fan, run_.steps.size()});
      if (fan.ends.empty()) break;
      const std::uint64_t seed = fan.is_wide() ? setting.wide : setting.narrow;
      const std::size_t end = (place == setting.fan ? setting.end : mix(raw(place) + seed)) % fan.ends.size();
      for (const Option option : fan.ends[end].way) step({thread, option}, place);
      run_.fans.back().end = run_.world.state(thread);
    }
    steps_ += run_.steps.size();
    return run_;
  }

  [[nodiscard]] std::uint64_t work() const { return steps_ + fans_.work(); }
  [[nodiscard]] const Fans& fans() const { return fans_; }

private:
  struct Access {
    ThreadId thread = ThreadId::None;
    Sign point{};
  };
  struct Cell {
    Access write;
    Access read;
  };

  bool can_move(ThreadId thread) {
    if (!run_.world.enabled(automaton_, thread)) return false;
    const StateId state = run_.world.state(thread);
    const Action& action = automaton_.action(state);
    return !automaton_.executable()->drops_runs || !action.is_access() || !action.uses_value ||
           !is_futile(automaton_, state, run_.world.value(automaton_, action.location));
  }

  ThreadId next_thread(const RunSetting& setting) {
    if (setting.order == RunSetting::Order::Ahead && can_move(setting.thread)) return setting.thread;
    const std::size_t threads = automaton_.threads().size();
    const std::size_t first =
        setting.order == RunSetting::Order::Random ? mix(mix(setting.seed) + run_.steps.size()) % threads : 0;
    steps_ += threads / 8;
    for (std::size_t index = 0; index < threads; ++index)
      if (const ThreadId thread = automaton_.threads()[(first + index) % threads];
          thread != setting.thread && can_move(thread))
        return thread;
    return can_move(setting.thread) ? setting.thread : ThreadId::None;
  }

  void step(Turn turn, Feature place) {
    const World::Change& change = run_.steps.emplace_back(run_.world.step(automaton_, turn));
    run_.places.push_back(place);
    if (run_.world.failed(automaton_, change) && !automaton_.program().preemptions)
      report_bug(automaton_, witness());
    if (run_.steps.size() > kMostEvents) refuse_endless_run(automaton_, witness());
    if (change.touch.location == Location::None) return;
    const Access access{turn.thread, signs_.of(change.before).point};
    Cell& cell = cells_[raw(change.touch.location)];
    for (const Access& earlier : {cell.write, change.touch.writes ? cell.read : Access()})
      if (!is_one_of(earlier.thread, ThreadId::None, turn.thread))
        run_.conflicts.push_back(Feature{raw(combine(earlier.point, raw(place)))});
    (change.touch.writes ? cell.write : cell.read) = access;
  }

  [[nodiscard]] Witness witness() const {
    std::vector<Turn> turns(run_.steps.size());
    std::ranges::transform(run_.steps, turns.begin(), &World::Change::turn);
    return interleaving(turns);
  }

  Automaton& automaton_;
  Signs& signs_;
  Fans fans_;
  SetRun run_{World(automaton_)};
  boost::unordered_flat_map<std::uint64_t, std::uint64_t> visits_; ///< of a thread to a point
  boost::unordered_flat_map<std::size_t, Cell> cells_;
  std::uint64_t steps_ = 0;
};

} // namespace tracecount
