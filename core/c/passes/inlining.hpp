// A call that is inlined lets its locals become registers, and so spares a search events. It changes no
// count. But a large library, inlined all the way down, would take minutes to compile.
#pragma once

#include "core/c/dialect.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Recursive functions and very large ones stay calls. If the program would still be too large, so do the
/// larger of those that have several callers. `ends_locals` if the lives of locals are checked.
void inline_calls(llvm::Module& module, bool ends_locals, const Dialect& dialect);

} // namespace tracecount::c
