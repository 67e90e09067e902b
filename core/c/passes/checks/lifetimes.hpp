// The lives of locals.
//
// clang and the inliner mark where each begins and ends. A use in the same function is checked against a
// flag, which mostly folds away. A local whose address gets out becomes *mortal* (bytecode.hpp), and the
// interpreter checks its uses. Each round of a loop has the same block, so a pointer from an earlier round is
// caught only while the local is dead.
#pragma once

#include <llvm/IR/Instructions.h>

namespace tracecount::c {

inline constexpr const char* kStartOfLocal = "tracecount.start_of_local";
inline constexpr const char* kEndOfLocal = "tracecount.end_of_local";

/// It must see the IR as clang made it. clang leads all ways out of a scope through one block, to mark the
/// ends there, and that would change the shape of the loops. This gives each way its own marks. It also takes
/// them from the variables at the top of `main`, which live on as the other threads do.
void tidy_scopes(llvm::Function& function);

/// Whether it only marks a life, or casts a pointer for that.
bool is_for_lifetime(const llvm::Value& value);

/// Before a local becomes registers.
void check_direct_uses(llvm::AllocaInst& local);

/// Of the locals that stay in memory.
void end_locals(llvm::Function& function);

} // namespace tracecount::c
