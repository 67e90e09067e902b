// Blocks that nothing points to at the end of a run.
//
// The roots are the globals, the thread-locals of `main`, and all that a thread still has if the end of the
// process has cut it off. Any word whose low 47 bits lie in a block counts as a pointer to it, so tags do no
// harm.
#pragma once

#include "core/automaton/automaton.hpp"

#include <functional>

namespace tracecount {

/// The first by its owner and number, or null. Precondition: the program finds leaks.
const Block* find_leak(Automaton& automaton, const std::function<StateId(ThreadId)>& state_of,
                       const std::function<Value(Location)>& final_value);

} // namespace tracecount
