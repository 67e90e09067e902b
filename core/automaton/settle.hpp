// Running a search until all that it assumes has held (core/support/assumptions/assumptions.hpp).
#pragma once

#include "core/automaton/executable.hpp"

#include <utility>

namespace tracecount {

ExecutablePtr with_assumptions(const Executable& executable, Assumptions assumptions);

/// The same program without the assumption that was wrong. Throws InputError if no layout has room for its
/// accesses.
ExecutablePtr with_fewer_assumptions(const Executable& executable, const WrongAssumption& wrong);

/// Calls `search(executable)`, and again from the start each time that an assumption has been wrong.
template <class Search> auto settle(ExecutablePtr executable, Search search) {
  for (;;) {
    try {
      return search(std::as_const(executable));
    } catch (const WrongAssumption& wrong) {
      executable = with_fewer_assumptions(*executable, wrong);
    }
  }
}

} // namespace tracecount
