// What stays within its block, and so passes the interpreter, but not within its own array or stretch.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// Checks the indices of arrays within structs and arrays, where an element is accessed. An array at the end
/// of a struct may be flexible, whatever length it declares, and is left alone. Call it once calls are
/// inlined.
void check_indices(llvm::Function& function);

/// Checks that no `memcpy` overlaps, unless that would keep a local from becoming registers.
void check_copies(llvm::Function& function);

} // namespace tracecount::c
