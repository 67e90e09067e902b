#pragma once

#include "core/automaton/witness.hpp"

namespace tracecount {

struct RacingAccess {
  ThreadId thread{};
  StateId state{}; ///< just before it
  bool writes = false;
};

/// Throws the ProgramBug for a data race between two accesses of the witness.
[[noreturn]] void report_race(Automaton& automaton, const RacingAccess& access, const RacingAccess& other,
                              const Witness& witness);

} // namespace tracecount
