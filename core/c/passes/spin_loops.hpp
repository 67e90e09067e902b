// Which loops the interpreter should watch for idle rounds (core/automaton/rounds/spin_rounds.cpp). This only
// saves it work: a loop that is not watched runs as written.
#pragma once

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>

namespace tracecount::c {

bool may_be_event(const llvm::Instruction& instruction);

/// Whether the loop is the user's, and not one of the runtime.
bool is_in_source(const llvm::Loop& loop);

/// Whether the loop is in a header of the C++ library. `--unroll` and `--no-spin-wait` leave those alone.
bool is_in_cpp_library(const llvm::Loop& loop);

/// Whether a variable goes up or down by a constant in every round, so that no round is idle.
bool is_counting_loop(const llvm::Loop& loop);

/// Whether some round could be idle, and would then be left out.
bool is_watched(const llvm::Loop& loop, const llvm::DominatorTree& dominators, bool spin_waits);

/// Whether a variable enters the loop straight from a load, as `old` does in a compare-and-swap loop.
bool starts_from_a_read(const llvm::Loop& loop);

} // namespace tracecount::c
