// What C++ leaves in the IR, reduced to what C could have left.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// No exception is ever thrown, since a `throw` that runs is refused. So handlers go, and each `invoke` is a
/// call.
void remove_exception_handling(llvm::Module& module);

/// Takes the library's private work out: output, sleeping, and the shortcuts around one-time initialisation.
void simplify_cpp_library(llvm::Module& module);

} // namespace tracecount::c
