// The libraries of C and C++, and POSIX threads, written in runtime/. The build embeds them as bitcode.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

inline constexpr const char* kMoveFunction = "__tc_move";
inline constexpr const char* kSetFunction = "__tc_set";

/// Defines those functions of the runtime that the module uses and does not define itself.
void link_runtime(llvm::Module& module);

} // namespace tracecount::c
