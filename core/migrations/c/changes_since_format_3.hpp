// What 987bd66 gave other events than a program has today, even in its dialect.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Of the program as clang has made it.
bool has_changed_since_format_3(const llvm::Module& module);

} // namespace tracecount::c
