// Which registers count the rounds of a loop.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

/// Those that get a sum, and depend on nothing but constants and each other. They tell how far a thread has
/// come, and unlike its other registers they mean the same in each thread that runs the function.
IdVector<Register, std::uint8_t> counters_in(const Bytecode& program, const Function& function);

} // namespace tracecount
