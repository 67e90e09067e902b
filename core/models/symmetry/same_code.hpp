// What the code alone says about threads that might trade places.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Whether the two run the same instructions, and use no argument in which they differ.
bool start_alike(const Bytecode& program, const StartingThread& one, const StartingThread& other);

/// Whether no call of the function can write to memory.
bool never_writes(const Bytecode& program, FunctionId function);

} // namespace tracecount
