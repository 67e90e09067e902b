// Which regions the code may still write from each instruction on, read off the bytecode alone.
#pragma once

#include "core/program/bytecode.hpp"

#include <bitset>

namespace tracecount {

/// Regions past its width share the bits, which only makes a set larger.
using RegionSet = std::bitset<256>;
inline std::size_t bit_of(Region region) { return raw(region) % RegionSet().size(); }

/// Up to the return of the instruction's function, with all that it calls and spawns.
IdVector<Pc, RegionSet> regions_written_from(const Bytecode& program);

} // namespace tracecount
