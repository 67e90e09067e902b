#pragma once

#include "core/c/dialect.hpp"
#include "core/c/source/source_names.hpp"
#include "core/load/c_request.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Lowers all that `main` can reach. What is unsupported becomes an instruction that refuses the program.
Bytecode lower(llvm::Module& module, const SourceNames& names, const CRequest& request,
               const Dialect& dialect);

} // namespace tracecount::c
