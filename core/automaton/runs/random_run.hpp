// Seeded random interleavings. They find endless loops and shallow bugs before a search sinks time into
// them, and teach an automaton most of its steps.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

struct RunBudget {
  std::size_t runs;
  std::size_t events;      ///< no run starts after this many
  bool keeps_steps = true; ///< false if nothing else uses the automaton's states
};

/// The same runs every time, unless the deadline ends them. They keep to the program's bound on preemptions.
/// Throws for an endless run, and for a bug.
void make_random_runs(Automaton& automaton, RunBudget budget, const Deadline& deadline = {});

/// A few such runs, to refuse an endless program quickly.
inline void probe(const ExecutablePtr& executable, const Deadline& deadline, std::size_t runs = 400) {
  Automaton automaton(executable);
  make_random_runs(automaton, {.runs = runs, .events = 100'000, .keeps_steps = false}, deadline);
}

} // namespace tracecount
