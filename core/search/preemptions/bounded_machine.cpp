#include "core/search/preemptions/bounded_machine.hpp"

namespace tracecount {

BoundedMachine::State BoundedMachine::start() {
  saves_ = 0;
  State state{plain_.start()};
  state.paths = finder_.start(state.world);
  return state;
}

BoundedMachine::Change BoundedMachine::step(State& state, Turn turn, const SleepSet& asleep, bool is_quiet) {
  const StateId first_thread = state.world.state(ThreadId{});
  Change change{plain_.step(state.world, turn), false, first_thread};
  still_asleep_.clear();
  std::ranges::copy_if(asleep, std::back_inserter(still_asleep_),
                       [&](Agent sleeper) { return !wakes(state, sleeper, change); });
  change.is_within_bound = finder_.add(state.paths, state.world, change, still_asleep_, is_quiet);
  change.races &= change.is_within_bound;
  return change;
}

void BoundedMachine::will_return_to(State& state) {
  saved_.resize(std::max(saved_.size(), saves_ + 1));
  saved_[saves_++] = state.paths;
}

void BoundedMachine::undo(State& state, const Change& change) {
  plain_.undo(state.world, change);
  state.world.set_state(ThreadId{}, change.first_thread);
  --state.paths.steps;
  if (saves_ != 0 && saved_[saves_ - 1].steps == state.paths.steps) std::swap(state.paths, saved_[--saves_]);
}

// While it must wait, it neither sleeps nor is an exit.
bool BoundedMachine::dismiss_main(State& state) {
  return state.paths.lanes[ThreadId{}].events.empty() && !enabled(state, ThreadId{}) &&
         ScMachine::dismiss_main(state.world);
}

std::size_t BoundedMachine::bytes() const {
  std::size_t sum = 0;
  for (const Paths& paths : saved_) {
    sum += paths.paths.capacity() * sizeof(Paths::Path);
    for (const Paths::Lane& lane : paths.lanes)
      sum += sizeof(lane) + lane.events.capacity() * sizeof(Paths::Event);
  }
  return sum;
}

Witness BoundedMachine::witness(std::span<const Turn> run, bool at_end) {
  World world(automaton());
  bool has_failed = false;
  for (const Turn turn : run) has_failed = world.failed(automaton(), world.step(automaton(), turn));
  if (run.empty() || !(at_end || has_failed)) return plain_.witness(run, at_end);
  return plain_.witness(finder_.cheapest_run(run, !at_end), at_end);
}

const World& BoundedMachine::with_laggards(const State& state) {
  if (!automaton().executable()->drops_runs) return state.world;
  laggards_ = state.world;
  for (const Paths::Lane& lane : state.paths.lanes)
    if (!lane.events.empty())
      laggards_.set_state(laggards_.states().next_id(), lane.events.front().change.before);
  return laggards_;
}

} // namespace tracecount
