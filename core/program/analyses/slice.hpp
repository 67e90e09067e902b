#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Drops the values that steer no branch, address, assertion or assumption: they are no longer computed,
/// and 0 is stored in their place. Every event and every pc stays, so the executions are the same up to
/// those values, and many more states are equal.
void forget_idle_values(Bytecode& program);

} // namespace tracecount
