// How `--strict` checked locals up to 987bd66. That moved the code, and could decide whether a round was
// idle.
#pragma once

#include <llvm/IR/Instructions.h>

namespace tracecount::c {

void guard_reads_as_released(llvm::AllocaInst& local);
void end_frames_as_released(llvm::Function& function);

} // namespace tracecount::c
