// Signed overflow, and shifts that are too wide.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// clang marks the arithmetic that must not overflow. This checks it, if `checks`, and then takes the marks
/// off, so that no pass builds on them. It must come before anything is simplified.
void check_arithmetic(llvm::Function& function, bool checks);

/// A check makes its operands steer the run, so that states which differ in them no longer merge. This
/// removes those that cannot fail on a counter. Call it when the locals are registers.
void remove_checks_of_counters(llvm::Module& module);

} // namespace tracecount::c
