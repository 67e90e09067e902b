// What compilers offer beyond C, as plain IR and calls of the runtime.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Replaces the builtins for integers, and the assembly that only waits or is a fence.
void replace_builtins(llvm::Function& function);

} // namespace tracecount::c
