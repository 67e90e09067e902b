// One numbering for the automata of several workers.
//
// An automaton numbers states, threads and locations in the order in which its steps bring them. So automata
// that make the same steps in the same order give the same numbers. Before one of them makes a new step, it
// makes all that the others have made, and then adds its own to the list. A known step needs no lock.
#pragma once

#include "core/automaton/action.hpp"

#include <atomic>
#include <mutex>
#include <vector>

namespace tracecount {

struct AutomatonStep {
  StateId from;
  StateId to;
  Value read = 0;
};

struct SharedSteps {
  std::mutex mutex;
  std::vector<AutomatonStep> steps;
  std::atomic<std::size_t> size = 0; ///< of `steps`, for a look without the lock
};

} // namespace tracecount
