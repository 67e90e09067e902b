// What compilers offer beyond C, as plain IR and calls of the runtime.
#pragma once

#include <functional>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Replaces the builtins for integers, and those for x86's fences and its time-stamp counter.
void replace_builtins(llvm::Function& function);

/// An atomic update of an integer as a loop of compare-and-swaps; gives the value before. `out` must be at
/// the end of a block that is still open, and is left in another such block.
llvm::Value* update_in_loop(llvm::IRBuilder<>& out, llvm::Value* pointer, llvm::Type* type,
                            llvm::AtomicOrdering order,
                            const std::function<llvm::Value*(llvm::Value*)>& change);

} // namespace tracecount::c
