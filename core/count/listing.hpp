// Going through a program's executions in order, to show them.
#pragma once

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "tracecount/listing.hpp"

namespace tracecount {

/// Shows `visit` the complete executions in order, until it gives false or the deadline passes.
Findings visit_executions(const ExecutablePtr& executable, const Deadline& deadline,
                          const std::function<bool(const Execution&)>& visit);

/// Calls `search` as `settle` does, on the program with the values that a count leaves out.
template <class Search>
auto with_all_values(const Program& program, const Deadline& deadline, Search search) {
  return settle(prepare(program.executable()->source, program.model(), Values::All),
                [&](const ExecutablePtr& executable) {
                  probe(executable, deadline);
                  return search(executable);
                });
}

} // namespace tracecount
