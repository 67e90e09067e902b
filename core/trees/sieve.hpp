// Picks one execution of each class, so that D(P) and T(P) serve for classes too.
#pragma once

#include "core/graph/run.hpp"
#include "core/models/symmetry/alike.hpp"
#include "core/models/values/first_of_class.hpp"

namespace tracecount {

class Sieve {
public:
  /// Whether a complete execution counts. `run()` gives it. Precondition: the automaton is always the same.
  template <class MakeRun> bool keeps(Automaton& automaton, MakeRun run) {
    if (automaton.program().counts_values()) return is_first_of_class(automaton, run());
    alike_.catch_up(automaton);
    return !automaton.program().symmetry || has_threads_in_order(automaton, run());
  }

private:
  static bool has_threads_in_order(const Automaton& automaton, const Run& run);

  AlikeCheck alike_;
};

} // namespace tracecount
