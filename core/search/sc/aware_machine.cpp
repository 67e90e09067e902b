#include "core/search/sc/aware_machine.hpp"

namespace tracecount {

AwareMachine::Change AwareMachine::step(State& state, Turn turn) {
  constexpr std::size_t kMostStances = 1024; // with more, the view machine is quicker
  Change change{ScMachine::step(state, turn)};
  if (state.awareness->is_moved_by(automaton().action(change.before))) {
    auto next = std::make_shared<Awareness>(*state.awareness);
    next->note(automaton(), state, change);
    change.earlier = std::exchange(state.awareness, std::move(next));
  }
  for (const ThreadId thread : {turn.thread, change.spawned})
    if (const Action& next = automaton().action(state.state(thread));
        next.may_peek() && state.awareness->may_read_stale(thread, next.location))
      refute_robustness(automaton());
  if (state.awareness->stances().size() > kMostStances) refute_robustness(automaton());
  return change;
}

// The parts are sorted, so which thread is which does not matter.
void AwareMachine::put_stances(std::string& key, const World& world, std::span<const Stance> stances,
                               const SleepSet& asleep) {
  parts_.clear();
  const Stance* last = nullptr;
  for (const Stance& stance : stances) {
    if (last == nullptr || last->thread != stance.thread || last->holder != stance.holder)
      put_varint(parts_.emplace_back(), stance.holder != Location::None
                                            ? 2 * raw(stance.holder) + 1
                                            : 4 * raw(world.state(stance.thread)) +
                                                  (std::ranges::count(asleep, stance.thread) != 0 ? 2U : 0U));
    put_varint(parts_.back(), 8 * raw(stance.cell) + stance.bits);
    last = &stance;
  }
  std::ranges::sort(parts_);
  put(key, parts_);
}

} // namespace tracecount
