// A check of bytecode that no front end has just made.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Whether each register, jump, text, line, type and function that it names is there. It does not follow the
/// values that the code computes, so bytecode must still come from a front end.
bool is_well_formed(const Bytecode& program);

} // namespace tracecount
