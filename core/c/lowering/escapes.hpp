// The interpreter sees an address leave a thread when it is stored whole. These find the other ways out, so
// that a block which other threads can reach is never taken for private
// (core/automaton/rounds/spin_rounds.cpp).
#pragma once

#include <llvm/IR/Instruction.h>

namespace tracecount::c {

/// Whether the address goes anywhere but straight into accesses.
bool escapes(const llvm::Value& pointer);

/// Whether the result is a number that may be an address, and something is computed from it.
bool may_disguise_address(const llvm::Instruction& instruction);

/// Whether only the lowest few bits of the number are used, as to align it.
bool shows_only_alignment(const llvm::Instruction& number);

/// Whether the access passes bytes on unseen, which may be part of an address or uninitialised.
bool only_copies(const llvm::Instruction& access);

} // namespace tracecount::c
