#include "core/search/fixed_tree.hpp"

#include "core/graph/run.hpp"

namespace tracecount {

bool CodeFacts::may_conflict(StateId state, ThreadId /*thread*/, StateId other) {
  if (is_quiet(state)) return false;
  if (rivals_ == Rivals::Conflicting && automaton_.action(state).may_write()) return true;
  std::optional<RegionSet>& future = futures_.grow_to(other);
  if (!future) {
    RegionSet regions;
    for (const Frame& frame : automaton_.inspect(other).frames) regions |= written_[frame.pc];
    future = regions;
  }
  const std::optional<GlobalCell> cell =
      global_at(automaton_.program(), automaton_.address(automaton_.action(state).location));
  return future->test(bit_of(cell ? cell->global->region : Region::Escaped));
}

bool CodeFacts::may_release(StateId state, ThreadId thread, StateId other) {
  const Action action = automaton_.action(state);
  if (action.atomic != Atomic::Lock) return may_conflict(state, thread, other);
  return std::ranges::count(automaton_.inspect(other).held, automaton_.address(action.location)) != 0;
}

Execution execution_of(Automaton& automaton, const Witness& witness) {
  return execution_of(automaton, run_of(automaton, automaton, witness));
}

} // namespace tracecount
