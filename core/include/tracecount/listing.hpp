// A program's executions, one by one.
#pragma once

#include "tracecount/execution.hpp"
#include "tracecount/program.hpp"

namespace tracecount {

/// The first executions in the order of `trust`, with all their values; fewer if a limit comes first. Throws
/// as `count` does.
std::vector<Execution> list_executions(const Program& program, std::size_t most, const Limits& limits = {});

} // namespace tracecount
