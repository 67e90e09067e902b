// What C++ leaves in the IR, reduced to what C could have left.
#pragma once

#include "core/c/dialect.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Takes the library's private work out: sleeps that no one times, the time that its own looks at the clock
/// take, and the shortcuts around one-time initialisation.
void simplify_cpp_library(llvm::Module& module, const Dialect& dialect);

/// After inlining. Gives Mark::ReferenceCount to the updates that deserve it.
void mark_reference_counts(llvm::Module& module);

/// After inlining. Tells the runtime whether anything can notice the failed rounds of `std::lock`
/// (headers/mutex).
void settle_retries_of_locks(llvm::Module& module, const Dialect& dialect);

/// Where addresses are reused, keeps the block in which `std::thread` holds its function out of that. No
/// program compares its address, and each free of one would be ordered with all the others.
void keep_thread_states_apart(llvm::Module& module);

} // namespace tracecount::c
