// Functions with variable arguments, as functions with one more parameter.
//
// The caller lays the extra arguments out in a local, in slots of eight bytes, and passes its address.
// `va_start` then says that the registers are used up, so the code that clang makes for `va_arg` reads those
// slots.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Only for x86-64; elsewhere `va_start` stays, and is refused.
void lower_variadics(llvm::Module& module);

} // namespace tracecount::c
