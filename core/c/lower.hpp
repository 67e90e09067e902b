#pragma once

#include "core/load/c_request.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Lowers all that `main` can reach. Throws InputError, with the source line, for what is unsupported.
Bytecode lower(llvm::Module& module, const CRequest& request);

} // namespace tracecount::c
