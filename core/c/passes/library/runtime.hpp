// The libraries of C and C++, and POSIX threads, written in runtime/. The build embeds them as bitcode.
#pragma once

#include <llvm/IR/Module.h>
#include <string>
#include <vector>

namespace tracecount::c {

inline constexpr const char* kMoveFunction = "__tc_move";
inline constexpr const char* kSetFunction = "__tc_set";

/// Some functions of the runtime have *variants*, which check or allow more, and cost a search more. Only the
/// programs that need one get it. A set of them has a name, which `VARIANT` in runtime/primitives.h gives.
using Variants = std::vector<std::string>;

/// Takes the branches that a question of the runtime decides, so that the other ones cost nothing.
void answer(llvm::Module& module, const char* question, bool value);

/// Takes out all that neither the program nor the runtime can come to. Else a library's unused parts would
/// decide which variants the program gets.
void drop_dead_code(llvm::Module& module);

/// Defines only those that an exception may pass through, so that they can be made to unwind with the
/// program's own.
void link_throwing_runtime(llvm::Module& module);

/// Defines those functions of the runtime that the module uses and does not define itself.
void link_runtime(llvm::Module& module, const Variants& variants);

} // namespace tracecount::c
