#pragma once

#include "core/machine/machine.hpp"
#include "core/models/model.hpp"

namespace tracecount {

/// Throws the ProgramBug for a data race between the two accesses.
[[noreturn]] void report_race(Machine& machine, const Graph& graph, EventId access, EventId other);

} // namespace tracecount
