// A run is refused at the first thing that is missing. To mend them one run at a time would take long.
#pragma once

#include "core/program/bytecode.hpp"

#include <llvm/IR/Instruction.h>

namespace tracecount::c {

/// Whether it is a refusal that the runtime makes only for some arguments. Its Refuse has 1 for c, and is not
/// listed.
bool depends_on_values(const llvm::Instruction& instruction);

/// Adds to the advice of each refusal the other things that the code has and we lack.
void list_missing_things(Bytecode& program);

} // namespace tracecount::c
