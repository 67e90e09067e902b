// Unwinding the stack, through destructors and handlers: for an exception, and for `pthread_exit` as glibc
// does it.
//
// A throw only sets a note of the thread's and returns. Each call that may lead to one is followed by a look
// at the note, which goes to the call's landing pad or returns in turn. runtime/threads/unwinding.c has the
// two ends, and runtime/cxx/exceptions.cpp the handlers.
#pragma once

#include "core/c/dialect.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Leaves no landing pad and no `invoke`. Unless the program can catch an exception, or a thread can exit
/// with something left to run, the handlers just go, and a throw is a bug on the spot.
void lower_unwinding(llvm::Module& module, const Dialect& dialect);

/// Of a function that nothing unwinds.
void remove_handlers(llvm::Function& function);

/// Afterwards: whether that was the case.
bool unwinds(const llvm::Module& module);

} // namespace tracecount::c
