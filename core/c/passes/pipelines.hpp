// LLVM's own passes.
#pragma once

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// `pipeline` is as `opt` takes it.
void run_passes(llvm::Module& module, llvm::StringRef pipeline);

} // namespace tracecount::c
