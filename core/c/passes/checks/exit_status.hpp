#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Checks what `main` returns, and what `exit` and its kin are given. Call it after `add_start_and_exit`, so
/// that the exit handlers run first, and a `main` that is called is another function.
void check_exit_status(llvm::Module& module);

} // namespace tracecount::c
