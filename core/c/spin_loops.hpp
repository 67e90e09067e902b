// The static half of spotting a spin loop. A round that ends in another round is idle if it had no effect,
// which the interpreter follows, and if it leaves the loop's variables as they were.
#pragma once

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>

namespace tracecount::c {

bool may_be_event(const llvm::Instruction& instruction);

/// Whether a variable goes up or down by a constant in every round, so that no round is idle.
bool is_counting_loop(const llvm::Loop& loop);

/// Whether some round could be idle.
bool may_spin(const llvm::Loop& loop, const llvm::DominatorTree& dominators);

/// Whether the variable only ever holds a value read from one place, as `old` does in a compare-and-swap
/// loop. Its first read must come right before the loop and serve nothing else. Then a change in
/// the variable does not count, since that read might as well have come later.
bool is_refreshed(const llvm::PHINode& variable, const llvm::Loop& loop);

/// Whether the round that leaves the loop makes this store again, at the same address.
bool is_repeated_by_last_round(const llvm::StoreInst& store, const llvm::Loop& loop,
                               const llvm::DominatorTree& dominators);

} // namespace tracecount::c
