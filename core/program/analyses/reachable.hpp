// The code that some run may execute, as far as constant conditions show.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// The C++ library switches on a memory order. Once that is inlined, all arms but one are dead, and what the
/// program's accesses are like must not be read off those.
std::vector<const Instruction*> reachable_events(const Bytecode& program);

} // namespace tracecount
