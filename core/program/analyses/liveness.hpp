#pragma once

#include "core/program/bytecode.hpp"

#include <functional>

namespace tracecount {

/// Calls `visit` for each register that is live before an instruction of the function, by rising register.
void for_each_live_register(const Bytecode& program, const Function& function,
                            const std::function<void(Pc, Register)>& visit);

/// The registers that a paused frame must keep: at an event and at either end of a spin loop's round, those
/// live before it; at a call, those live across it, in rising order. A local array is live with its handle.
/// Other instructions get an empty list. Throws LimitReached if the lists would be too large.
IdVector<Pc, std::vector<Register>> live_registers(const Bytecode& program);

} // namespace tracecount
