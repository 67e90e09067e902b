// The races of the machine with store buffers.
#include "core/search/buffers/buffer_machine.hpp"

#include "core/trees/race_report.hpp"

namespace tracecount {

bool BufferMachine::finds_race(const State& state, ThreadId thread, Location written) {
  buffered_race_.reset();
  if (watch_.value().finds_race(state.world, thread, written)) return true;
  const Action& action = automaton_.action(state.world.state(thread));
  if (!action.is_access()) return false;
  const auto rival = std::ranges::find_if(state.entries, [&](const Entry& entry) {
    return entry.thread != thread && location_of(entry) == action.location &&
           !effect_of(action, automaton_.action(entry.origin).operand).waits() &&
           is_one_of(MemoryOrder::NonAtomic, MemoryOrder{action.order},
                     MemoryOrder{automaton_.action(entry.origin).order});
  });
  if (rival == state.entries.end()) return false;
  buffered_race_ = {{{thread, state.world.state(thread), state.world.touch(automaton_, thread).writes},
                     {rival->thread, rival->origin, true}}};
  return true;
}

// All the buffers are drained in the witness, so that each write has its place in mo.
void BufferMachine::report_race(std::span<const Turn> run) {
  const auto buffered = buffered_race_;
  RaceWatch watch = watch_.value();
  State state{World(automaton_)};
  std::vector<Turn> turns(run.begin(), run.end());
  for (const Turn turn : run) step(state, turn);
  const World world = state.world;
  while (!state.entries.empty()) step(state, turns.emplace_back(Turn{state.entries.front().agent}));
  Witness steps = witness(turns, false);
  if (!buffered) watch.report(world, std::move(steps), ~0U);
  steps.push_back({.thread = buffered->front().thread, .rank = ~0U});
  tracecount::report_race(automaton_, buffered->front(), buffered->back(), steps);
}

} // namespace tracecount
