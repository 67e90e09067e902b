// Where a thread would get if it went on alone. Memory stays as it is, even where the thread writes.
#pragma once

#include "core/automaton/runs/world.hpp"

namespace tracecount {

/// Calls `goes_on(state, has_written)` with each of the next states, while that says so and the thread can.
template <class Visit>
void run_alone(Automaton& automaton, const World& world, StateId state, Visit goes_on) {
  while (automaton.action(state).is_access()) {
    const Action& action = automaton.action(state);
    const Value value = world.value(automaton, action.location);
    const Effect effect = effect_of(action, value);
    if (effect.waits()) return;
    state = automaton.next(state, value);
    if (!goes_on(state, effect.writes())) return;
  }
}

} // namespace tracecount
