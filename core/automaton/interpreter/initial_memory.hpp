#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Replaces the `init` block by the memory that it leaves.
void run_init(Bytecode& program);

} // namespace tracecount
