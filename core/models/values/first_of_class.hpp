// One execution of each value or reads-value-from class: the first that a fixed search finds, which knows
// only what each thread is to see.
#pragma once

#include "core/graph/run.hpp"

namespace tracecount {

/// Precondition: the run is a complete interleaving.
bool is_first_of_class(Automaton& automaton, const Run& run);

} // namespace tracecount
