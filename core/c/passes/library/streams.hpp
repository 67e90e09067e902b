// C++'s streams. What goes to `cout` and `cerr` goes nowhere, and should cost a search nothing. So in most
// programs the functions that write have no body. In one that makes a stream of its own, they first look at
// which stream they have.
#pragma once

#include <llvm/IR/InstrTypes.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Such as one that applies a manipulator of the program's own. It is always made.
bool does_more_than_write(const llvm::CallBase& call);

void simplify_streams(llvm::Module& module);

} // namespace tracecount::c
