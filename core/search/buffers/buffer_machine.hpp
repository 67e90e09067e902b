// TSO and PSO as an interleaving machine. A write waits in its thread's buffer, and each queue of a buffer is
// an agent of its own, whose step moves its oldest write to memory. TSO has one queue, and PSO one for each
// location.
//
// Each execution exactly once: an execution fixes mo, which is the order of the flushes to each location, and
// the write that each read sees. Two runs agree on these exactly if they agree on the order of each flush and
// the accesses of *other* threads to its location, so those are the conflicts. A thread never conflicts with
// its own flushes, since it sees the same write before and after. A read that its own buffer serves conflicts
// with nothing. Entering the buffer is a local step. What needs an empty buffer waits for it, and then acts
// on memory at once.
//
// It serves reads-from classes for as long as no plain write wakes another, as ScMachine does.
//
// Races, where they are bugs: two accesses race if both are next, as among interleavings (robustness.hpp), or
// if one is next while the other is still in a buffer. Whatever had synchronised them would have flushed it.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "core/search/sc/robustness.hpp"

namespace tracecount {

class BufferMachine {
public:
  struct Entry {
    ThreadId thread{};
    Agent agent = Agent::None; ///< of its queue; None for a release fence
    StateId origin{};          ///< the thread just before the write
    bool hidden = false;
  };
  struct State {
    World world;
    std::vector<Entry> entries; ///< each thread's oldest first
    std::size_t steps = 0;
  };
  struct Change {
    Turn turn;
    World::Change event{}; ///< of a flush, only its access and the value that it has overwritten
    bool is_flush = false;
    bool is_local = false; ///< it has not touched memory
    bool races = false;
  };
  static constexpr Rivals kRivals = Rivals::Conflicting;
  static constexpr bool kKeysAreGraphs = false;

  BufferMachine(ExecutablePtr executable, Undo undo);

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return agents_; }
  static const World& world(const State& state) { return state.world; }
  [[nodiscard]] StateId place(const State& state, Agent agent) const {
    if (!is_queue(agent)) return state.world.state(roles_[agent].thread);
    const Entry* entry = oldest(state, agent);
    return entry == nullptr ? StateId::Absent : entry->origin;
  }
  static std::optional<World::Change> event_of(const Change& change) {
    return change.is_flush ? std::nullopt : std::optional(change.event);
  }

  [[nodiscard]] bool is_live(const State& state, Agent agent) const { return next(state, agent).is_event(); }
  [[nodiscard]] bool enabled(const State& state, Agent agent);
  [[nodiscard]] bool may_write(const State& state, Agent agent) const {
    return next(state, agent).may_write();
  }
  [[nodiscard]] std::size_t options(const State& state, Agent agent) const {
    return next(state, agent).options();
  }
  Change step(State& state, Turn turn);
  void will_return_to(State& state);
  [[nodiscard]] std::size_t bytes() const { return saved_entries_.capacity() * sizeof(Entry); }
  void undo(State& state, const Change& change);
  [[nodiscard]] bool wakes(const State& state, Agent sleeper, const Change& change) const;
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return !change.is_flush && state.world.failed(automaton_, change.event);
  }
  [[noreturn]] void report_race(std::span<const Turn> run);
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang) {
    return outcome_at_end(automaton_, state.world, find_hang);
  }
  Witness witness(std::span<const Turn> run, bool at_end);
  void hide(State& state, Agent agent) const;

  // For core/search/merging/crew.
  using Sketch = State;
  static void sketch(State& sketch, const State& state, const SleepSet& /*asleep*/, auto& /*uses*/) {
    sketch = state;
  }
  static World& world_of(State& state) { return state.world; }
  static bool dismiss_main(State& state) {
    return !has_buffered(state, ThreadId{}) && (state.world.hide(ThreadId{}), true);
  }
  void put_turns_of_main(const Action& event, std::vector<Turn>& turns);
  static void visit_names(State& state, auto&& visit) {
    for (Entry& entry : state.entries) visit(entry.origin, 3);
  }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    put_threads(key, state, asleep);
    uses.put_live_memory(key, state.world);
  }

  bool is_quiet(auto& facts, const State& state, Agent agent) const {
    return enters_buffer(state, agent) ||
           (facts.is_quiet(place(state, agent)) && !has_buffered_rival(state, agent, Agent::None));
  }
  // A write that has not been made yet is the affair of its thread, which must move before it can be flushed.
  bool may_be_overtaken(auto& facts, const State& state, Agent agent, Agent other) const {
    const ThreadId thread = roles_[other].thread;
    if (thread == roles_[agent].thread || enters_buffer(state, agent)) return false;
    return is_queue(other) ? has_buffered_rival(state, agent, other)
                           : facts.may_conflict(place(state, agent), thread, state.world.state(thread));
  }
  bool may_be_released(auto& facts, const State& state, Agent agent, Agent other) const {
    const ThreadId thread = roles_[agent].thread;
    const ThreadId other_thread = roles_[other].thread;
    if (is_queue(agent) || waits_for_own_buffer(state, thread))
      return is_queue(other) && other_thread == thread;
    if (other_thread == thread) return false;
    if (!is_queue(other)) return may_end_wait(automaton_, facts, state.world, thread, other_thread);
    const Action& action = next(state, agent);
    return action.is_access() ? has_buffered_rival(state, agent, other)
                              : action.kind == ActionKind::JoinAll || action.other == other_thread;
  }

private:
  struct Role {
    ThreadId thread{};
    std::size_t queue = 0; ///< from 1; 0 for the thread itself
  };

  struct Save {
    std::size_t steps = 0;
    std::size_t first_entry = 0;
  };

  [[nodiscard]] bool is_queue(Agent agent) const { return roles_[agent].queue != 0; }
  [[nodiscard]] const Action& next(const State& state, Agent agent) const {
    return automaton_.action(place(state, agent));
  }
  [[nodiscard]] Location location_of(const Entry& entry) const {
    return automaton_.action(entry.origin).location;
  }
  static const Entry* oldest(const State& state, Agent queue) {
    const auto found = std::ranges::find(state.entries, queue, &Entry::agent);
    return found == state.entries.end() || found->hidden ? nullptr : &*found;
  }
  static bool has_buffered(const State& state, ThreadId thread) {
    return std::ranges::find(state.entries, thread, &Entry::thread) != state.entries.end();
  }
  /// The thread's newest buffered write to the location, or null.
  [[nodiscard]] const Entry* newest(const State& state, ThreadId thread, Location location) const;
  [[nodiscard]] bool enters_buffer(const State& state, Agent agent) const;
  [[nodiscard]] bool waits_for_own_buffer(const State& state, ThreadId thread) const;
  /// Whether that queue, or with None any of another thread, holds a write to the agent's location.
  [[nodiscard]] bool has_buffered_rival(const State& state, Agent agent, Agent queue) const;
  [[nodiscard]] bool may_flush(const State& state, const Entry& entry) const;

  /// Each write is in the one queue that its thread has for its location, and a fence has a write before it.
  [[nodiscard]] bool is_well_formed(const State& state) const;

  /// On the next location of a thread that has just moved or begun, or on one that has just been written to
  /// memory.
  bool finds_race(const State& state, ThreadId thread, Location written);

  Agent agent_for(Role role);
  Agent queue_for(const State& state, ThreadId thread, Location location);
  Change flush(State& state, Agent queue);
  Change move(State& state, Turn turn);
  void put_threads(std::string& key, const State& state, const SleepSet& asleep);

  Automaton automaton_;
  bool counts_classes_ = stands_in_for_classes(*automaton_.executable());
  bool has_queue_per_location_;
  std::optional<RaceWatch> watch_;
  std::optional<std::array<RacingAccess, 2>>
      buffered_race_; ///< the last race, if its second access is in a buffer
  IdVector<Agent, Role> roles_;
  IdVector<ThreadId, std::vector<Agent>> agents_of_; ///< by queue
  std::vector<Agent> agents_;
  std::vector<Entry>
      saved_entries_; ///< of the states to which the search will return, one list after the other
  std::vector<Save> saves_;
  IdVector<ThreadId, std::string> parts_;
  std::vector<std::string_view> sorted_parts_;
};

} // namespace tracecount
