// Local code as C, for the compiler that makes it native.
#pragma once

#include "core/automaton/native/local_code.hpp"

#include <set>

namespace tracecount {

/// What a frame may use up. The C has the same layout.
struct NativeRoom {
  Value* registers;         ///< of the whole thread
  std::int64_t allocated;   ///< their number
  std::int64_t most_values; ///< that the limit on open calls allows
  const char* stack_floor;  ///< of the native stack
};

struct NativeExit {
  std::int64_t place; ///< twice the pc of the next instruction, plus 1 if a call has returned
  std::int64_t fuel;  ///< that is left; negative if it has given up, and then only arrays have changed
};

/// Runs the stretch of the top frame, whose registers start at `base`. It takes as much fuel as the
/// interpreter counts work, and may nest `calls` deep. It gives up on any bug, refusal or limit.
using NativeEntry = NativeExit (*)(const NativeRoom* room, std::int64_t base, std::int64_t calls,
                                   std::int64_t fuel);

struct CSource {
  std::string text;             ///< has nothing but numbers from the program
  std::size_t instructions = 0; ///< that it was made from
};

/// A `NativeEntry` for each pc. The text has addresses in the program, so it serves only as long as that
/// does.
CSource print_stretches(const LocalCode& code, const std::set<Pc>& entries);
std::string symbol_of(Pc entry);

} // namespace tracecount
