// Inline assembly for x86-64, as plain IR.
#pragma once

#include <llvm/IR/InstrTypes.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Replaces each statement by instructions that do the same. One that is not covered stays.
void replace_inline_assembly(llvm::Module& module);

/// For such a statement: what in it is not covered.
std::string fault_in_assembly(const llvm::CallBase& call);

} // namespace tracecount::c
