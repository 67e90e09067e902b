// What stays within its block, and so passes the interpreter, but not within its own array or stretch.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Checks the indices of arrays within structs and arrays, where an element is accessed. An array at the end
/// of a struct may be flexible, whatever length it declares, and is left alone. Call it once calls are
/// inlined.
void check_indices(llvm::Module& module);

/// Checks that no `memcpy` overlaps, unless that would keep a local from becoming registers.
void check_copies(llvm::Function& function);
/// Those that `-fno-builtin` leaves. Call it before the runtime is linked.
void check_calls_of_memcpy(llvm::Module& module);

} // namespace tracecount::c
