// LLVM deletes code whose behaviour it can prove undefined, and with it the bug. So a call of a guard goes in
// front of such code; it fails if its argument is 0.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

inline constexpr const char* kDivisorGuard = "tracecount.divisor";
inline constexpr const char* kBoundsGuard = "tracecount.bounds";

inline bool is_guard(llvm::StringRef name) { return name == kDivisorGuard || name == kBoundsGuard; }

void guard_divisions(llvm::Module& module);

/// For accesses at a constant offset outside a local variable.
void guard_local_bounds(llvm::Module& module);

} // namespace tracecount::c
