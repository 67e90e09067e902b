// Output goes nowhere, but it reads its arguments and has a result. Both cost a search something, so a call
// does only as much of that as the program can notice.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// The prefix of a declaration whose calls do nothing.
inline constexpr std::string_view kIdlePrefix = "tracecount.idle.";

/// Whether it is the `<<` for a `std::string`. Another allocator may give a string another layout.
bool writes_plain_string(std::string_view name);

/// A call of C's whose result is ignored only reads its strings; any other is left to the runtime. A call of
/// C++'s reads its text first.
void reduce_output(llvm::Module& module);

} // namespace tracecount::c
