// The state of a whole program under sequential consistency: one state for each thread, and the memory.
#pragma once

#include "core/automaton/runs/outcome.hpp"

namespace tracecount {

/// An event as the sequentially consistent searches compare them.
struct Touch {
  Location location = Location::None;
  bool writes = false;

  [[nodiscard]] bool conflicts_with(Touch other) const {
    return location == other.location && (writes || other.writes);
  }
};

class World {
public:
  /// What `undo` needs, and what the step did.
  struct Change {
    Turn turn;
    ThreadId spawned;
    StateId before;
    Touch touch;
    Value read;
  };

  World() = default;
  explicit World(const Automaton& automaton) : threads_(automaton.starts()) {}

  [[nodiscard]] StateId state(ThreadId thread) const {
    return threads_.has(thread) ? threads_[thread] : StateId::Absent;
  }
  [[nodiscard]] const IdVector<ThreadId, StateId>& states() const { return threads_; }
  /// Each cell's value XOR its initial value. Cells past the end are unchanged.
  [[nodiscard]] const IdVector<Location, Value>& changes() const { return changes_; }

  [[nodiscard]] Value value(const Automaton& automaton, Location location) const {
    return automaton.initial(location) ^ (changes_.has(location) ? changes_[location] : 0);
  }

  [[nodiscard]] bool enabled(const Automaton& automaton, ThreadId thread) const {
    const Action& action = automaton.action(state(thread));
    switch (action.kind) {
    case ActionKind::Update: return !effect_of(action, value(automaton, action.location)).waits();
    case ActionKind::Join: return automaton.action(state(action.other)).kind == ActionKind::Ended;
    case ActionKind::JoinAll:
      return std::ranges::all_of(threads_, [&](const StateId& other) {
        return &other == &threads_[thread] || automaton.action(other).kind == ActionKind::Ended;
      });
    default: return action.is_event();
    }
  }

  /// What the thread's next event would do now.
  [[nodiscard]] Touch touch(const Automaton& automaton, ThreadId thread) const {
    const Action& action = automaton.action(threads_[thread]);
    if (action.kind != ActionKind::Update) return {action.location, action.kind == ActionKind::Write};
    return {action.location, effect_of(action, value(automaton, action.location)).writes()};
  }

  Change step(Automaton& automaton, Turn turn) {
    const ThreadId thread = turn.thread;
    TRACECOUNT_ASSERT(enabled(automaton, thread));
    const Action& action = automaton.action(threads_[thread]);
    Change change{turn, ThreadId::None, threads_[thread], {action.location, false}, 0};
    if (action.is_access()) {
      change.read = value(automaton, action.location);
      const Effect effect = effect_of(action, change.read);
      change.touch.writes = effect.writes();
      if (effect.writes())
        changes_.grow_to(action.location) = effect.written ^ automaton.initial(action.location);
    } else if (action.kind == ActionKind::Join) {
      change.read = automaton.action(threads_[action.other]).operand;
    } else if (action.kind == ActionKind::Spawn) {
      change.spawned = action.other;
      threads_.grow_to(action.other) = action.child;
    } else if (action.kind == ActionKind::Choose) {
      change.read = static_cast<Value>(turn.option);
    }
    threads_[thread] = automaton.next(change.before, change.read);
    return change;
  }

  void undo(const Automaton& automaton, const Change& change) {
    threads_[change.turn.thread] = change.before;
    if (change.spawned != ThreadId::None) threads_[change.spawned] = StateId::Absent;
    if (change.touch.writes)
      changes_[change.touch.location] = change.read ^ automaton.initial(change.touch.location);
  }

  // For the machines of the weak models, which keep their threads and their latest values in a World.
  void set_state(ThreadId thread, StateId state) { threads_.grow_to(thread) = state; }
  void set_value(const Automaton& automaton, Location location, Value value) {
    changes_.grow_to(location) = value ^ automaton.initial(location);
  }

  /// For an automaton that only this world uses. It keeps the memory of a long run small.
  void shed_states(Automaton& automaton) { automaton.forget_all_but(threads_); }

  void reset_memory() { changes_.clear(); }

  /// Takes the thread out, as if it had never been spawned.
  void hide(ThreadId thread) { threads_[thread] = StateId::Absent; }

  /// Whether the step that made `change` ran into a bug.
  [[nodiscard]] bool failed(const Automaton& automaton, const Change& change) const {
    return automaton.action(threads_[change.turn.thread]).kind == ActionKind::Failed ||
           automaton.action(state(change.spawned)).kind == ActionKind::Failed;
  }

  [[nodiscard]] Outcome outcome(Automaton& automaton, bool find_hang) const {
    TRACECOUNT_ASSERT(
        std::ranges::none_of(automaton.threads(), [&](ThreadId each) { return enabled(automaton, each); }));
    return outcome_of(
        automaton, [&](ThreadId thread) { return state(thread); },
        [&](Location location) { return value(automaton, location); }, find_hang);
  }

private:
  IdVector<ThreadId, StateId> threads_;
  IdVector<Location, Value> changes_;
};

} // namespace tracecount
