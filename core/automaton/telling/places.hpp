// Where in the user's code a paused thread stands.
#pragma once

#include "core/automaton/automaton.hpp"

namespace tracecount {

/// A step with only its `where`, `inside`, `caller` and `call`.
ScheduleStep place_of(Automaton& automaton, StateId state);

} // namespace tracecount
