#pragma once

#include "core/c/dialect.hpp"
#include "core/load/c_request.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

/// Inlines calls and turns unshared locals into registers, so that loops can be analysed and thread states
/// stay small. No access to any other memory is removed, merged, added or moved.
void simplify(llvm::Module& module, const CRequest& request, const Dialect& dialect);

} // namespace tracecount::c
