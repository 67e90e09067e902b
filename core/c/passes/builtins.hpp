// What compilers offer beyond C, as plain IR and calls of the runtime.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Replaces the builtins for integers, and those for x86's fences and its time-stamp counter.
void replace_builtins(llvm::Function& function);

} // namespace tracecount::c
