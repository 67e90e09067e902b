// The calls at which a thread can be cancelled. They cost a search something, so only a program that cancels
// has any.
#pragma once

#include <llvm/IR/Module.h>

#include <string>
#include <vector>

namespace tracecount::c {

/// Their names.
std::vector<std::string> cancellation_points(const llvm::Module& module);

/// Output may be a point too. Call it while the program still has its output, and its handlers.
void add_points_at_output(llvm::Module& module);

/// Sends the program's calls to the wrappers in runtime/threads/cancellation.c.
void wrap_cancellation_points(llvm::Module& module);

} // namespace tracecount::c
