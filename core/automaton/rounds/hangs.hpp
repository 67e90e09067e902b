// Whether a thread that has stopped after an idle round would spin for ever.
//
// A search stops a thread after a round of a spin loop that changed nothing. Usually the thread has only
// looked too early, and another run lets it through. But if every other thread has ended, waits or spins too,
// memory is final. So we let each such thread go on against that memory: if all come back to where they were,
// having changed nothing that another could see, the program can hang. Every model lets a thread see the last
// write to a cell in the end, so this holds under all of them.
#pragma once

#include "core/automaton/automaton.hpp"

#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>

namespace tracecount {

/// `final_value(location)` is the memory at the end of the run.
template <class FinalValue> bool spins_forever(Automaton& automaton, StateId state, FinalValue final_value) {
  constexpr std::size_t kMostSteps = 10'000; // a hang of longer rounds is missed
  using Change = std::pair<Location, Value>;
  boost::container::flat_map<Location, Value, std::less<>, boost::container::small_vector<Change, 4>> changes;
  boost::container::small_vector<StateId, 4> stops;
  const auto is_unseen = [&](const Change& change) {
    return change.second == final_value(change.first) || automaton.is_private(state, change.first);
  };
  for (std::size_t steps = 0; steps < kMostSteps; ++steps) {
    const Action action = automaton.action(state);
    Value read = 0;
    if (action.kind == ActionKind::Spinning) {
      if (!std::ranges::all_of(changes, is_unseen)) return false;
      if (std::ranges::count(stops, state) != 0) return true;
      stops.push_back(state);
    } else if (action.is_access() && action.atomic != Atomic::Elapse) {
      const auto changed = changes.find(action.location);
      read = changed == changes.end() ? final_value(action.location) : changed->second;
      const Effect effect = effect_of(action, read);
      if (effect.waits()) return false;
      if (effect.writes()) changes[action.location] = effect.written;
      const bool on_mutex = takes_mutex(action.atomic) || action.atomic == Atomic::Unlock;
      if (effect.writes() && !on_mutex && !is_unseen({action.location, effect.written})) return false;
    } else if (action.kind != ActionKind::Fence && action.atomic != Atomic::Elapse && !action.is_whim) {
      return false;
    }
    state = automaton.next(state, read);
  }
  return false;
}

} // namespace tracecount
