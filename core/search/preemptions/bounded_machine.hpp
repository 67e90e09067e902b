// The executions that have a run with at most K preemptions, as an interleaving machine.
//
// Sleep sets and persistent sets keep one run of each trace, and that one may have many preemptions where
// another has none. So the bound is never held against the run of the search. The search goes through traces
// as it always does, and the machine keeps the runs within the bound that the trace so far may have
// (paths.hpp). A leaf counts if one of them has come to its end, so each such execution is one leaf.
//
// Such a run leaves the events so far by the exit of a path, and that exit can come first in the rest of the
// trace. So if all exits sleep, and then all exits of the paths that switch for that reason, and so on, no
// execution is left: the last term of the sum in sleep_set_search.hpp is 0. Nor is it if a persistent set
// sleeps. The search thus makes only exits, and every state that it gives a thread is one within the bound.
//
// Learned footprints stay sound. In their lemma a thread stops after a step that was not met. A run within
// the bound up to such a step goes on to a maximal one without a further preemption, so the search makes that
// step.
#pragma once

#include "core/search/preemptions/paths.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

class BoundedMachine {
public:
  struct State {
    World world;
    Paths paths{};
  };
  struct Change : ScMachine::Change {
    bool is_within_bound = false;
    StateId first_thread{}; ///< before the step; a crew may hide it afterwards
  };
  static constexpr Rivals kRivals = Rivals::Conflicting;
  static constexpr bool kKeysAreGraphs = false;

  BoundedMachine(ExecutablePtr executable, Undo undo) : plain_(std::move(executable), undo) {}
  BoundedMachine(const BoundedMachine&) = delete;
  BoundedMachine& operator=(const BoundedMachine&) = delete;
  ~BoundedMachine() = default;

  Automaton& automaton() { return plain_.automaton(); }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return plain_.agents(); }
  static const World& world(const State& state) { return state.world; }
  static StateId place(const State& state, Agent thread) { return state.world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) { return change; }

  [[nodiscard]] bool is_live(const State& state, Agent thread) const {
    return plain_.is_live(state.world, thread);
  }
  [[nodiscard]] bool enabled(const State& state, Agent thread) { return plain_.enabled(state.world, thread); }
  [[nodiscard]] bool may_write(const State& state, Agent thread) const {
    return plain_.may_write(state.world, thread);
  }
  [[nodiscard]] std::size_t options(const State& state, Agent thread) const {
    return plain_.options(state.world, thread);
  }

  /// `choices` are the awake threads of a persistent set, and become exits.
  void narrow(auto& facts, const State& state, const SleepSet& asleep, std::vector<Agent>& choices) {
    for (const Paths::Path& path : state.paths.paths)
      if (path.thread != Agent::None && std::ranges::count(asleep, path.thread) == 0 &&
          ((choices.size() == 1 && choices.front() == path.thread) || is_quiet(facts, state, path.thread)))
        return choices.assign(1, path.thread);
    finder_.find_exits(state.paths, state.world, asleep, choices, exits_);
    choices.swap(exits_);
  }

  Change step(State& state, Turn turn, const SleepSet& asleep = {}, bool is_quiet = false);
  void will_return_to(State& state);
  void undo(State& state, const Change& change);
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] bool wakes(const State& state, Agent sleeper, const Change& change) const {
    return plain_.wakes(state.world, sleeper, change);
  }
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return change.is_within_bound && plain_.failed(state.world, change);
  }
  [[noreturn]] void report_race(std::span<const Turn> run) { plain_.report_race(run); }
  static bool is_counted(const State& end) { return !end.paths.paths.empty(); }
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang) {
    return plain_.outcome(state.world, find_hang);
  }
  /// Of a fault, it is within the bound.
  Witness witness(std::span<const Turn> run, bool at_end);
  static void hide(State& state, Agent thread) { state.world.hide(thread); }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    finder_.put_key(key, state.paths, state.world, asleep);
    uses.put_live_memory(key, with_laggards(state));
  }

  // For core/search/merging/crew. A `main` that can wait until the workers have stopped loses nothing by it:
  // a switch to another thread costs what the switch to `main` did.
  struct Sketch {
    State state;
    std::vector<std::pair<Location, Value>> behind{}; ///< the cells that only a thread in a lag may use
  };
  void sketch(Sketch& sketch, const State& state, const SleepSet& /*asleep*/, auto& uses) {
    sketch.state = state;
    cells_.clear();
    uses.add_live_cells(state.world, cells_);
    const std::size_t ahead = cells_.size();
    uses.add_live_cells(with_laggards(state), cells_);
    sketch.behind.clear();
    for (const Location cell : std::span(cells_).subspan(ahead))
      sketch.behind.emplace_back(cell, state.world.value(automaton(), cell));
  }
  static World& world_of(State& state) { return state.world; }
  static World& world_of(Sketch& sketch) { return sketch.state.world; }
  bool dismiss_main(State& state);
  static void put_turns_of_main(const Action& event, std::vector<Turn>& turns) {
    ScMachine::put_turns_of_main(event, turns);
  }
  static void visit_names(Sketch& sketch, auto&& visit) {
    for (auto& [cell, value] : sketch.behind) visit(cell, value, 1);
    for (Paths::Lane& lane : sketch.state.paths.lanes)
      for (Paths::Event& event : lane.events) {
        visit(event.change.before, 3);
        if (event.change.touch.location != Location::None)
          visit(event.change.touch.location, event.change.read, 3);
      }
  }
  void put_key(std::string& key, Sketch& sketch, const SleepSet& asleep, auto& uses) {
    for (const auto& [cell, value] : sketch.behind) sketch.state.world.set_value(automaton(), cell, value);
    put_key(key, sketch.state, asleep, uses);
  }
  [[nodiscard]] bool watches_pairs() const { return plain_.watches_pairs(); }

  static bool is_quiet(auto& facts, const State& state, Agent thread) {
    return ScMachine::is_quiet(facts, state.world, thread);
  }
  static bool may_be_overtaken(auto& facts, const State& state, Agent thread, Agent other) {
    return ScMachine::may_be_overtaken(facts, state.world, thread, other);
  }
  bool may_be_released(auto& facts, const State& state, Agent thread, Agent other) const {
    return plain_.may_be_released(facts, state.world, thread, other);
  }

  [[nodiscard]] const PathFinder::Savings& savings() const { return finder_.savings(); }

private:
  /// Whether a thread must wait on some path may depend on cells that it has done with by now.
  const World& with_laggards(const State& state);

  ScMachine plain_;
  PathFinder finder_{plain_.automaton()};
  std::vector<Paths> saved_; ///< of the states to which the search will return
  std::size_t saves_ = 0;

  // These only save allocations.
  std::vector<Agent> exits_;
  std::vector<Location> cells_;
  SleepSet still_asleep_;
  World laggards_;
};

} // namespace tracecount
