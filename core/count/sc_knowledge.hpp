// What `memo` learns about a program under sequential consistency: the footprints for its persistent sets,
// and from them, or from the lookalikes, the keys of its nodes.
#pragma once

#include "core/count/footprints.hpp"
#include "core/count/lookalikes.hpp"
#include "core/machine/random_run.hpp"
#include "core/spaces/sc_machine.hpp"

namespace tracecount {

class ScKnowledge : public Footprints {
public:
  explicit ScKnowledge(ScMachine& machine) : Footprints(machine.automaton()), machine_(machine) {}

  /// Before the first run: keys nodes by their lookalike states. False if the program does not allow it; the
  /// counter should then be dropped.
  bool merge_lookalikes() { return (lookalikes_ = Lookalikes::of(machine_.automaton())).has_value(); }
  [[nodiscard]] double share_merged() const { return lookalikes_ ? lookalikes_->share_merged() : 0; }

  /// Random runs teach most steps for a few milliseconds, which saves the first few passes.
  void warm_up(const Deadline& deadline) {
    make_random_runs(machine_.automaton(), {.runs = 20 * machine_.agents().size(), .events = 50'000},
                     deadline);
  }

  void put_key(std::string& key, const World& world, const SleepSet& asleep) {
    if (lookalikes_) return lookalikes_->put_key(key, world, asleep);
    machine_.put_agents(key, world, asleep);
    put_live_memory(key, world);
  }

  /// Whether a node without a branch is cached. One in 16 is, so that a long forced stretch is soon
  /// recognised, and so is the end of a thread, where many runs meet.
  [[nodiscard]] bool is_landmark(const World& world, Agent moved) const {
    const StateId state = world.state(moved);
    return !machine_.automaton().action(state).is_event() || raw(state) % 16 == 0;
  }

  /// What equal keys must agree on: the accesses that can be made next.
  [[nodiscard]] std::string next_accesses(const World& world, const SleepSet& asleep) const {
    std::vector<std::string> accesses;
    for (const Agent thread : machine_.agents())
      if (machine_.enabled(world, thread) && std::ranges::count(asleep, thread) == 0)
        accesses.push_back(encode(world.touch(machine_.automaton(), thread)));
    std::ranges::sort(accesses);
    return encode(accesses);
  }

  [[nodiscard]] std::size_t bytes() const {
    return Footprints::bytes() + (lookalikes_ ? lookalikes_->bytes() : 0);
  }

private:
  ScMachine& machine_;
  std::optional<Lookalikes> lookalikes_;
};

} // namespace tracecount
