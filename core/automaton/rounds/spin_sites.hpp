#pragma once

#include "core/program/bytecode.hpp"

#include <map>

namespace tracecount {

/// What is known beforehand about a spin loop.
struct SpinSite {
  std::vector<Register> variables; ///< all that can steer the thread from the start of a round on
  std::size_t blind_events = 0; ///< a round makes this many at addresses that depend on nothing that it reads
};

/// By the pc of their SpinBegin. `live` is the result of `live_registers`.
std::map<Pc, SpinSite> find_spin_sites(const Bytecode& program,
                                       const IdVector<Pc, std::vector<Register>>& live);

} // namespace tracecount
