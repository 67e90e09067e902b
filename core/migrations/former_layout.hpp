// An old checkpoint names the objects of its assumptions by their places in the bytecode. Those move with
// each change to the runtime of C, and a cut that has lost its object could change a count. So the cuts are
// found anew, and the saved work is kept only if they are the old ones under other names.
#pragma once

#include "core/automaton/executable.hpp"

namespace tracecount {

/// The program with the assumptions as they would be named today. Null if they cannot be told.
ExecutablePtr with_former_assumptions(const Executable& executable, const Assumptions& former);

} // namespace tracecount
