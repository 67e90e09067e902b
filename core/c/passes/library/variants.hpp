// Which variants of the runtime a program needs.
#pragma once

#include "core/c/dialect.hpp"
#include "core/c/passes/library/runtime.hpp"
#include "core/load/c_request.hpp"

namespace tracecount::c {

bool detaches_threads(const llvm::Module& module);

Variants variants_for(const llvm::Module& module, const CRequest& request, const Dialect& dialect);

} // namespace tracecount::c
