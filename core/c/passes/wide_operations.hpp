// The operations on integers of 128 bits that take a loop.
#pragma once

#include <llvm/IR/Function.h>

namespace tracecount::c {

/// A division, or a conversion to or from a real number, becomes a call of the runtime.
void expand_wide_operations(llvm::Function& function);

} // namespace tracecount::c
