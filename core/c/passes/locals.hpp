// The first value of a local variable, and the end of its life.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Memory that was never written reads as 0, but LLVM takes a register that was never written for whatever
/// suits it. So each local that is about to become registers gets a 0. With `strict`, a read of such a scalar
/// before its first write fails.
void zero_promotable_locals(llvm::Function& function, bool strict);

/// Removes the locals that are only filled. SROA leaves one for each part of a local that is not used.
void remove_unused_locals(llvm::Function& function);

/// Makes each local that stays in memory end when its function returns, also where that has been inlined with
/// lifetime markers. Those of `main` live on, as the other threads do.
void end_locals_on_return(llvm::Function& function);

} // namespace tracecount::c
