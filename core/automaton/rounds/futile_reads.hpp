// Reads that a search need not make. An access is *futile* if, on the value that it finds, it changes nothing
// and stops its thread for good, as the read in `while (!flag) {}` does on 0. The run is not counted whether
// it is made or not, and no other thread can tell. So a search lets the thread wait for a better value, and
// makes the futile reads only at the end of a run, to tell a hang from a deadlock.
#pragma once

#include "core/automaton/runs/world.hpp"

namespace tracecount {

/// What has become of a thread after a read.
enum class Fate : std::uint8_t {
  GoesOn,
  /// In a loop that makes no event. It hangs on what was read before, whatever is written later.
  Hangs,
  /// It shows nothing that a later read would not show too: an assumption has failed, or a round of a spin
  /// loop has ended, and the next would look at memory again.
  StoppedInVain,
};

inline Fate fate_after(Automaton& automaton, StateId reader, Value value) {
  const StateId state = automaton.next(reader, value);
  const ActionKind kind = automaton.action(state).kind;
  if (kind != ActionKind::Spinning) return kind == ActionKind::Blocked ? Fate::StoppedInVain : Fate::GoesOn;
  return automaton.action(automaton.next(state, 0)).kind == ActionKind::Spinning ? Fate::Hangs
                                                                                 : Fate::StoppedInVain;
}

inline bool is_futile(Automaton& automaton, StateId state, Value value) {
  const Action& action = automaton.action(state);
  if (!automaton.executable()->drops_runs || !action.is_access() || action.kind == ActionKind::Write ||
      !action.uses_value)
    return false;
  const Effect effect = effect_of(action, value);
  if (effect.waits() || (effect.writes() && effect.written != value)) return false;
  if (fate_after(automaton, state, value) != Fate::StoppedInVain) return false;
  // A thread whose assumption would fail could still go on, which matters where preemptions are counted.
  const Action& stopped = automaton.action(automaton.next(state, value));
  return !automaton.program().preemptions || stopped.kind == ActionKind::Spinning || stopped.is_overtaken();
}

/// Whether the thread does not go on with this value: it is a held mutex's, or the read would be futile.
inline bool waits_at(Automaton& automaton, StateId state, Value value) {
  return effect_of(automaton.action(state), value).waits() || is_futile(automaton, state, value);
}

/// Lets each thread that waits at a futile read make it, and gives those threads.
inline std::vector<ThreadId> make_futile_reads(Automaton& automaton, World& world) {
  std::vector<ThreadId> moved;
  for (const ThreadId thread : automaton.threads())
    if (world.enabled(automaton, thread)) moved.push_back(thread);
  for (const ThreadId thread : moved) world.step(automaton, {thread});
  return moved;
}

/// Of a run in which no agent can move.
inline Outcome outcome_at_end(Automaton& automaton, const World& world, bool find_hang) {
  if (!automaton.executable()->drops_runs) return world.outcome(automaton, find_hang);
  World last = world;
  make_futile_reads(automaton, last);
  return last.outcome(automaton, find_hang);
}

} // namespace tracecount
