#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// `measures_time` of 987bd66. It decided which clock a program got, so it must never change.
bool measured_time_as_released(const llvm::Module& module);

} // namespace tracecount::c
