// Running a search until the memory layout fits all that it meets (core/support/memory_layout.hpp).
#pragma once

#include "core/automaton/executable.hpp"

#include <utility>

namespace tracecount {

ExecutablePtr with_layout(const Executable& executable, MemoryLayout layout);

/// The same program with a layout that has room for the accesses that did not fit. Throws InputError if none
/// has.
ExecutablePtr with_finer_layout(const Executable& executable, const LayoutTooCoarse& cause);

/// Calls `search(executable)`, and again from the start each time that the layout has had to change.
template <class Search> auto settle_layout(ExecutablePtr executable, Search search) {
  for (;;) {
    try {
      return search(std::as_const(executable));
    } catch (const LayoutTooCoarse& cause) {
      executable = with_finer_layout(*executable, cause);
    }
  }
}

} // namespace tracecount
