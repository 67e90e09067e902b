// Allocators and locks call the kernel through `syscall`, to get around the C library.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Where the number is a constant and the library has a function for it, calls that one.
void name_system_calls(llvm::Module& module);

} // namespace tracecount::c
