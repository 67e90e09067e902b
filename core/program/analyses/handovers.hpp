// Whether a thread can get the address of another's block without synchronising with it.
//
// Under C's models allocating is a write, with which each use of the block may race. That makes every access
// through a pointer two events, so it is left out where no such race can be the first.
//
// An address goes from thread to thread as an argument or a result, which synchronises; through non-atomic
// accesses, which are ordered or race themselves; or through atomic ones. Those synchronise if each write of
// a value that is no constant releases, and each read whose value is used acquires. We do not follow an
// address that is spelled out in constants, bit by bit.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

bool may_hand_over_weakly(const Bytecode& program);

} // namespace tracecount
