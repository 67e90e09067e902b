// `pthread_exit` as glibc does it: the stack unwinds, through destructors and cleanup handlers.
//
// The call only sets a note of the thread's and returns. Each call that may lead to it is followed by a look
// at the note, which goes to the call's landing pad or returns in turn. runtime/threads/unwinding.c has the
// two ends.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Leaves no landing pad and no `invoke`. No exception is ever thrown, since a `throw` that runs is refused.
/// So unless a thread can exit with something left to run, the handlers just go.
void lower_unwinding(llvm::Module& module);

/// Afterwards: whether that was the case.
bool unwinds(const llvm::Module& module);

} // namespace tracecount::c
