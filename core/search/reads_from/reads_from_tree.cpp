#include "core/search/reads_from/reads_from_tree.hpp"

#include "core/graph/run.hpp"

namespace tracecount {

bool CodeFacts::may_conflict(StateId state, ThreadId /*thread*/, StateId other) {
  if (is_quiet(state)) return false;
  std::optional<RegionSet>& future = futures_.grow_to(other);
  if (!future) {
    RegionSet regions;
    for (const Frame& frame : machine_.inspect(other).frames) regions |= written_[frame.pc];
    future = regions;
  }
  const std::optional<GlobalCell> cell =
      global_at(machine_.program(), machine_.address(machine_.action(state).location));
  return future->test(bit_of(cell ? cell->global->region : Region::Escaped));
}

bool CodeFacts::may_release(StateId state, ThreadId thread, StateId other) {
  const Action action = machine_.action(state);
  if (action.atomic != Atomic::Lock) return may_conflict(state, thread, other);
  return std::ranges::count(machine_.inspect(other).held, machine_.address(action.location)) != 0;
}

Execution ReadsFromTree::execution(const Node& node) {
  return execution_of(machine(), run_of(machine(), machine(), machine_.witness(node.past.turns(), false)));
}

} // namespace tracecount
