// LLVM deletes code whose behaviour it can prove undefined, and with it the bug. So a call of a guard goes in
// front of such code; it fails if its argument is 0.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

inline constexpr const char* kDivisorGuard =
    "tracecount.divisor"; ///< this one takes the operands of CheckDivision
inline constexpr const char* kBoundsGuard = "tracecount.bounds";
inline constexpr const char* kWrittenGuard = "tracecount.written";
/// No guard, but the call that ends the life of the local that it is given.
inline constexpr const char* kEndOfLocal = "tracecount.end_of_local";

inline bool is_guard(llvm::StringRef name) {
  return name == kDivisorGuard || name == kBoundsGuard || name == kWrittenGuard;
}

llvm::FunctionCallee declare_guard(llvm::Module& module, const char* name);

void guard_divisions(llvm::Module& module);

/// For accesses at a constant offset outside a local variable.
void guard_local_bounds(llvm::Module& module);

} // namespace tracecount::c
