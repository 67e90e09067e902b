// Reads of what was never written. The interpreter sees those of memory, and this those of registers.
#pragma once

#include <llvm/IR/Instructions.h>

namespace tracecount::c {

/// Before a local becomes registers. Each place at which a read of it begins gets a flag, which mostly folds
/// away.
void check_reads(llvm::AllocaInst& local);

/// Marks the loads that make no use of what they read, though no `memcpy` has made them. It
/// must see the IR as clang made it.
void mark_blind_reads(llvm::Function& function);
/// Those that show once locals have become registers: a byte that is only stored again, and the parts of a
/// copy.
void mark_later_blind_reads(llvm::Function& function);

} // namespace tracecount::c
