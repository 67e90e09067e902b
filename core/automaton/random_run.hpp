// Seeded random interleavings. They find endless loops and shallow bugs before a search sinks time into
// them, and teach a machine most of its steps.
#pragma once

#include "core/automaton/world.hpp"
#include "core/support/deadline.hpp"

#include <functional>

namespace tracecount {

struct RunBudget {
  std::size_t runs;
  std::size_t events; ///< no run starts after this many
};

using RunObserver = std::function<void(const std::vector<World::Change>&)>;

/// The same runs every time, unless the deadline ends them. Throws for a bug or an endless run.
void make_random_runs(Machine& machine, RunBudget budget, const Deadline& deadline = {},
                      const RunObserver& observe = {});

/// A few such runs, to refuse an endless program quickly.
inline void probe(const ExecutablePtr& executable, const Deadline& deadline) {
  Machine machine(executable);
  make_random_runs(machine, {.runs = 400, .events = 100'000}, deadline);
}

} // namespace tracecount
