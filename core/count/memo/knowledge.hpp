// What `memo` learns about a program: the footprints for its persistent sets, and from them the keys of its
// nodes.
#pragma once

#include "core/automaton/random_run.hpp"
#include "core/count/memo/footprints.hpp"
#include "core/search/reads_from/reads_from_machine.hpp"

namespace tracecount {

template <InterleavingMachine M> class Knowledge : public Footprints {
public:
  using State = typename M::State;

  explicit Knowledge(M& machine) : Footprints(machine.automaton(), M::kRivals), machine_(machine) {}

  /// Random runs teach most steps for a few milliseconds, which saves the first few passes.
  void warm_up(const Deadline& deadline) {
    make_random_runs(automaton(), {.runs = 20 * automaton().threads().size(), .events = 50'000}, deadline);
  }

  void put_key(std::string& key, const State& state, const SleepSet& asleep) {
    machine_.put_key(key, state, asleep, *this);
  }

  /// Whether a node without a branch is cached. One in 16 is, so that a long forced stretch is soon
  /// recognised, and so is the end of a thread, where many runs meet. But the key of a whole graph costs more
  /// than a stretch does.
  [[nodiscard]] bool is_landmark(const State& state, Agent moved) const {
    if constexpr (std::is_same_v<M, ReadsFromMachine>) return false;
    const StateId place = moved == Agent::None ? StateId::Absent : machine_.place(state, moved);
    return !automaton().action(place).is_event() || raw(place) % 16 == 0;
  }

  static bool is_dead_end(const State& /*state*/, const SleepSet& /*asleep*/) { return false; }

  /// What equal keys must agree on: the cells that can be accessed next.
  [[nodiscard]] std::string next_accesses(const State& state, const SleepSet& asleep) const {
    std::vector<Location> cells;
    for (const Agent agent : std::vector(machine_.agents()))
      if (machine_.enabled(state, agent) && std::ranges::count(asleep, agent) == 0)
        cells.push_back(automaton().action(machine_.place(state, agent)).location);
    std::ranges::sort(cells);
    return encode(cells);
  }

protected:
  [[nodiscard]] Machine& automaton() const { return machine_.automaton(); }

private:
  M& machine_;
};

} // namespace tracecount
