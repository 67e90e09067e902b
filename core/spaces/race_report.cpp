#include "core/spaces/race_report.hpp"

#include "core/graph/run.hpp"

#include <fmt/core.h>

namespace tracecount {

void report_race(Machine& machine, const Graph& graph, EventId access, EventId other) {
  const auto where = [&](EventId id) { return machine.where(graph[id].state); };
  const auto what = [&](EventId id) {
    return fmt::format("{} in {}", graph[id].kind == EventKind::Write ? "write" : "read",
                       machine.display_name(graph[id].thread));
  };
  throw ProgramBug(fmt::format("{}: data race on '{}' between this {} and the {} at {}", where(access),
                               machine.describe(graph[access].location), what(access), what(other),
                               where(other)),
                   narrate(machine, witness_of(linearize(graph))));
}

} // namespace tracecount
