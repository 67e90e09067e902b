#include "core/search/first_look/prospects.hpp"

namespace tracecount {

std::size_t useful_steps(Automaton& automaton, const World& world, StateId state) {
  constexpr std::size_t kFurthestLook = 48;
  boost::container::small_flat_map<Location, Value, 4> changes;
  for (std::size_t steps = 1; steps <= kFurthestLook; ++steps) {
    const Action action = automaton.action(state);
    if (action.has_given_up()) return 0;
    Value read = 0;
    if (action.is_access()) {
      const auto changed = changes.find(action.location);
      read = changed == changes.end() ? world.value(automaton, action.location) : changed->second;
      const Effect effect = effect_of(action, read);
      const bool is_on_mutex = takes_mutex(action.atomic) || action.atomic == Atomic::Unlock;
      if (effect.waits() || (effect.writes() && effect.written != read && !is_on_mutex &&
                             !automaton.is_private(state, action.location)))
        return steps;
      if (effect.writes()) changes[action.location] = effect.written;
    } else if (action.kind != ActionKind::Fence) {
      return steps;
    }
    const std::optional<StateId> next = automaton.try_next(state, read);
    if (!next) return steps;
    state = *next;
  }
  return kFurthestLook / 2;
}

} // namespace tracecount
