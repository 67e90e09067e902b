// The edge of the program: what it defines is used nowhere else, and what it only declares does not exist.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Empties the function, and gives a builder for its new body.
llvm::IRBuilder<> new_body(llvm::Function& function);

/// Replaces each alias by what it names.
void resolve_aliases(llvm::Module& module);

/// Gives internal linkage to all definitions but `main` and the block operations, so that LLVM may drop
/// unused ones.
void internalize(llvm::Module& module);

/// A weak symbol without a definition is null. A pointer to any other external function points to a function
/// that calls it, so that it is refused only if a run does so.
void close_externals(llvm::Module& module);

/// Takes the casts off calls whose callee is declared with other types, so that they can be inlined. Without
/// `all`, only calls of the runtime change.
void call_directly(llvm::Module& module, bool all);

} // namespace tracecount::c
