// What compilers offer beyond C, as plain IR and calls of the runtime.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Replaces the builtins that count or swap bits, and the assembly that only waits or is a fence.
void replace_builtins(llvm::Function& function);

/// Makes `main` begin by calling the functions with the attribute `constructor`, by their priority.
void call_constructors(llvm::Module& module);

} // namespace tracecount::c
