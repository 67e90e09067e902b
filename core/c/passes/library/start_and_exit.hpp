// What runs before `main` and after it.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Whether the program has destructors that run when a thread ends.
bool threads_clean_up(const llvm::Module& module);

/// Whether it has anything to run when the process ends.
bool has_work_at_exit(const llvm::Module& module);

/// Makes `main` begin with the constructors, by their priority. If the program has anything to run at its
/// end, `exit` and the returns from `main` do so first.
void add_start_and_exit(llvm::Module& module);

} // namespace tracecount::c
