// What 987bd66 gave other events than a program has today, even in its dialect.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Of a function as clang has made it, or only declared it.
bool has_changed_since_format_3(const llvm::Function& function);

} // namespace tracecount::c
