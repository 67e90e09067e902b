#pragma once

#include "core/automaton/runs/witness.hpp"

namespace tracecount {

/// Throws the ProgramBug for a data race between two accesses of the witness.
[[noreturn]] void report_race(Automaton& automaton, const RacingAccess& access, const RacingAccess& other,
                              const Witness& witness);

} // namespace tracecount
