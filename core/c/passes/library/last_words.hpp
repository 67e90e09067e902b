// A program that gives up mostly says why. Output costs a search nothing only because it goes nowhere, so
// just that is kept after which the thread is sure to fail. Such runs are never counted, so no count changes.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Those of runtime/libc/last_words.c. They are not inlined, since many checks may call them, and no run that
/// passes does.
inline constexpr std::string_view kSayPrefix = "__tc_say_";

/// Puts a call of those before each such output. `exit_fails` if a status other than 0 is a bug.
void keep_last_words(llvm::Module& module, bool exit_fails);

} // namespace tracecount::c
