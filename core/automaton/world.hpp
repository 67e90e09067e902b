// The state of a whole program under sequential consistency: one state for each thread, and the memory.
#pragma once

#include "core/automaton/outcome.hpp"

namespace tracecount {

/// An event as the sequentially consistent searches compare them.
struct Touch {
  Location location = Location::None;
  bool writes = false;

  [[nodiscard]] bool conflicts_with(Touch other) const {
    return location == other.location && (writes || other.writes);
  }
};

/// Whether a thread that has come to this state shows nothing that a later read would not show too. That is
/// so after a failed assumption, and after a round of a spin loop that looks at memory again. A loop that
/// makes no event hangs on what was read before it, whatever is written later.
inline bool has_stopped_in_vain(Machine& machine, StateId state) {
  const ActionKind kind = machine.action(state).kind;
  return kind == ActionKind::Blocked || (kind == ActionKind::Spinning &&
                                         machine.action(machine.next(state, 0)).kind != ActionKind::Spinning);
}

/// Whether an access that finds this value changes nothing, and stops its thread for good. A search may let
/// the thread wait for a better value instead: the run is not counted either way, and no other thread can
/// tell.
inline bool is_futile(Machine& machine, StateId state, Value value) {
  const Action& action = machine.action(state);
  if (!action.is_access() || action.kind == ActionKind::Write || !action.uses_value) return false;
  const Effect effect = effect_of(action, value);
  if (effect.waits() || (effect.writes() && effect.written != value)) return false;
  return has_stopped_in_vain(machine, machine.next(state, value));
}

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
  explicit World(const Machine& machine) : threads_(machine.starts()) {}

  [[nodiscard]] StateId state(ThreadId thread) const {
    return threads_.has(thread) ? threads_[thread] : StateId::Absent;
  }
  [[nodiscard]] const IdVector<ThreadId, StateId>& states() const { return threads_; }
  /// Each cell's value XOR its initial value. Cells past the end are unchanged.
  [[nodiscard]] const IdVector<Location, Value>& changes() const { return changes_; }

  [[nodiscard]] Value value(const Machine& machine, Location location) const {
    return machine.initial(location) ^ (changes_.has(location) ? changes_[location] : 0);
  }

  [[nodiscard]] bool enabled(const Machine& machine, ThreadId thread) const {
    const Action& action = machine.action(state(thread));
    switch (action.kind) {
    case ActionKind::Update: return !effect_of(action, value(machine, action.location)).waits();
    case ActionKind::Join: return machine.action(state(action.other)).kind == ActionKind::Ended;
    case ActionKind::JoinAll:
      return std::ranges::all_of(threads_, [&](const StateId& other) {
        return &other == &threads_[thread] || machine.action(other).kind == ActionKind::Ended;
      });
    default: return action.is_event();
    }
  }

  /// What the thread's next event would do now.
  [[nodiscard]] Touch touch(const Machine& machine, ThreadId thread) const {
    const Action& action = machine.action(threads_[thread]);
    if (action.kind != ActionKind::Update) return {action.location, action.kind == ActionKind::Write};
    return {action.location, effect_of(action, value(machine, action.location)).writes()};
  }

  Change step(Machine& machine, Turn turn) {
    const ThreadId thread = turn.thread;
    TRACECOUNT_ASSERT(enabled(machine, thread));
    const Action& action = machine.action(threads_[thread]);
    Change change{turn, ThreadId::None, threads_[thread], {action.location, false}, 0};
    if (action.is_access()) {
      change.read = value(machine, action.location);
      const Effect effect = effect_of(action, change.read);
      change.touch.writes = effect.writes();
      if (effect.writes())
        changes_.grow_to(action.location) = effect.written ^ machine.initial(action.location);
    } else if (action.kind == ActionKind::Join) {
      change.read = machine.action(threads_[action.other]).operand;
    } else if (action.kind == ActionKind::Spawn) {
      change.spawned = action.other;
      threads_.grow_to(action.other) = action.child;
    } else if (action.kind == ActionKind::Choose) {
      change.read = static_cast<Value>(turn.option);
    }
    threads_[thread] = machine.next(change.before, change.read);
    return change;
  }

  void undo(const Machine& machine, const Change& change) {
    threads_[change.turn.thread] = change.before;
    if (change.spawned != ThreadId::None) threads_[change.spawned] = StateId::Absent;
    if (change.touch.writes)
      changes_[change.touch.location] = change.read ^ machine.initial(change.touch.location);
  }

  // For the machines of the weak models, which keep their threads and their latest values in a World.
  void set_state(ThreadId thread, StateId state) { threads_.grow_to(thread) = state; }
  void set_value(const Machine& machine, Location location, Value value) {
    changes_.grow_to(location) = value ^ machine.initial(location);
  }

  /// Takes the thread out, as if it had never been spawned.
  void hide(ThreadId thread) { threads_[thread] = StateId::Absent; }

  /// Whether the step that made `change` ran into a bug.
  [[nodiscard]] bool failed(const Machine& machine, const Change& change) const {
    return machine.action(threads_[change.turn.thread]).kind == ActionKind::Failed ||
           machine.action(state(change.spawned)).kind == ActionKind::Failed;
  }

  [[nodiscard]] Outcome outcome(Machine& machine, bool find_hang) const {
    TRACECOUNT_ASSERT(
        std::ranges::none_of(machine.threads(), [&](ThreadId each) { return enabled(machine, each); }));
    return outcome_of(
        machine, [&](ThreadId thread) { return state(thread); },
        [&](Location location) { return value(machine, location); }, find_hang);
  }

private:
  IdVector<ThreadId, StateId> threads_;
  IdVector<Location, Value> changes_;
};

} // namespace tracecount
