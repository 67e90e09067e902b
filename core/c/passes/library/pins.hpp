// The end of a process can cut a thread off, and what its variables then point to has not leaked. But a
// register is forgotten after its last use. So where leaks are looked for, a function *pins* its variables
// for the length of each call in which the thread may stay.
#pragma once

#include "core/c/dialect.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// It takes the number of pins to drop, and then the values to pin.
inline constexpr const char* kPinFunction = "tracecount.pin";

/// The locals must still be in memory.
void pin_variables(llvm::Module& module, const Dialect& dialect);
/// Where a pinned pointer has turned out to be the address of a local that can hold none.
void drop_needless_pins(llvm::Module& module);

} // namespace tracecount::c
