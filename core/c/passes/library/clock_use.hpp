// What a program can find out about time. Both must see the IR as clang made it.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Whether its own code does more with a look at a clock than to make a deadline, a seed or output of it.
bool measures_time(const llvm::Module& module);

/// Whether its own code looks at what a sleep returns.
bool checks_sleeps(const llvm::Module& module);

} // namespace tracecount::c
