// Values of 16 bytes. A register and a cell hold 64 bits, so such a value is known by a *handle*, which is a
// hash of its two words. Equal pairs have equal handles, in every thread and process. So an atomic load,
// store, exchange or compare-and-swap of 16 bytes is the same step on handles.
//
// The way back is a table of all pairs that the process has met. It only remembers a pure function, so no
// call can tell that it shares the table with others.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

inline constexpr std::uint8_t kPairBits = 128;

struct Pair {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  bool operator==(const Pair&) const = default;
};

/// 0 for two zeros. Throws LimitReached if another pair has the same hash.
Value handle_of(Pair pair);
/// Two zeros for a number that is no handle, as when a search tries a thread out on made-up values.
Pair pair_of(Value handle);

/// The `bits` bits, at most 64, that lie above the lowest `shift`.
Value part_of_pair(Value handle, unsigned shift, unsigned bits);
/// The handle of the same pair with those bits replaced.
Value pair_with_part(Value handle, unsigned shift, unsigned bits, Value part);
/// What one of the operations from `Add` to `UMax` makes of `old`.
Value update_of_pair(Atomic operation, Value old, Value operand);

} // namespace tracecount
