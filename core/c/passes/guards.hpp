// LLVM deletes code whose behaviour it can prove undefined, and with it the bug. So a call of a guard goes in
// front of such code; it fails if its argument is 0.
#pragma once

#include "core/program/values/checks.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

inline constexpr const char* kDivisorGuard =
    "tracecount.divisor"; ///< this one takes the operands of CheckDivision
inline constexpr const char* kBoundsGuard = "tracecount.bounds";
inline constexpr const char* kWrittenGuard = "tracecount.written"; ///< only from core/migrations
inline constexpr const char* kCheckGuard = "tracecount.check"; ///< and this one a `Check`, and its operands

inline bool is_guard(llvm::StringRef name) {
  return name == kDivisorGuard || name == kBoundsGuard || name == kWrittenGuard || name == kCheckGuard;
}

/// `Check::Apart` may have a third operand; the first is then a pointer, from which that one is taken.
void add_check(llvm::IRBuilder<>& out, Check check, std::initializer_list<llvm::Value*> operands);
/// Empty if it is no such call.
std::optional<Check> check_made_by(const llvm::Value& instruction);
/// Those whose operands have become constants.
void remove_passing_checks(llvm::Function& function);

llvm::FunctionCallee declare_guard(llvm::Module& module, const char* name);

void guard_divisions(llvm::Module& module);

/// For accesses at a constant offset outside a local variable.
void guard_local_bounds(llvm::Module& module);

} // namespace tracecount::c
