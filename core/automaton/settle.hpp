// Running a search until the memory layout fits all that it meets
// (core/support/assumptions/memory_layout.hpp).
#pragma once

#include "core/automaton/executable.hpp"

#include <utility>

namespace tracecount {

ExecutablePtr with_assumptions(const Executable& executable, MemoryLayout layout);

/// The same program with a layout that has room for the accesses that did not fit. Throws InputError if none
/// has.
ExecutablePtr with_fewer_assumptions(const Executable& executable, const WrongAssumption& cause);

/// Calls `search(executable)`, and again from the start each time that the layout has had to change.
template <class Search> auto settle(ExecutablePtr executable, Search search) {
  for (;;) {
    try {
      return search(std::as_const(executable));
    } catch (const WrongAssumption& cause) {
      executable = with_fewer_assumptions(*executable, cause);
    }
  }
}

} // namespace tracecount
