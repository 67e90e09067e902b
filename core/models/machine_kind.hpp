// The machines whose runs the sleep-set search goes through (core/search/machines.hpp).
#pragma once

#include <cstdint>

namespace tracecount {

enum class MachineKind : std::uint8_t {
  Interleavings,
  OneBuffer,      ///< of stores, for each thread
  BuffersPerCell, ///< one for each thread and location
  Views,
  ReadsFrom,
  Bounded, ///< interleavings with few preemptions
};

} // namespace tracecount
