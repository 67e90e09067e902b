// Persistent sets: agents such that, until one of them moves, no other agent can conflict with their next
// steps. Every maximal trace then has a run that starts with one of them, so a search may skip the rest.
#pragma once

#include "core/search/interleaving_machine.hpp"

namespace tracecount {

template <InterleavingMachine M, FutureFacts<M> Facts> class PersistentSets {
public:
  using State = typename M::State;

  PersistentSets(M& machine, Facts& facts) : machine_(machine), facts_(facts) {}

  /// Sets `choices` to the awake, enabled agents of a persistent set with few of them. Returns false at the
  /// end of a run; with true and no choices, every way on is asleep. `last` has just moved, or is None.
  bool choose(const State& state, const SleepSet& asleep, Agent last, std::vector<Agent>& choices) {
    choices.clear();
    if (machine_.enabled(state, last) && machine_.is_quiet(facts_, state, last)) {
      choices.push_back(last);
      return true;
    }
    live_.clear();
    marks_.resize(machine_.agents().size());
    call_ = ++epoch_;
    for (const Agent agent : asleep) marks_[agent].asleep_in = call_;
    for (const Agent agent : machine_.agents())
      if (machine_.is_live(state, agent)) live_.push_back(agent);
    for (const Agent agent : live_) { // a look at a thread's next state may name new agents
      Mark& mark = marks_[agent];
      mark.enabled = machine_.enabled(state, agent);
      mark.awake = mark.enabled && mark.asleep_in != call_;
      if (mark.awake) choices.push_back(agent);
    }
    if (choices.empty()) return !asleep.empty();

    // A set around a sleeper may prove the node dead, so those seeds come first.
    for (const Agent seed : asleep)
      if (!choices.empty()) try_seed(state, seed, choices);
    if (choices.size() > 1 && machine_.enabled(state, last)) try_seed(state, last, choices);
    if (choices.size() > 1) {
      const auto quiet =
          std::ranges::find_if(choices, [&](Agent each) { return machine_.is_quiet(facts_, state, each); });
      if (quiet != choices.end()) choices.assign(1, Agent(*quiet));
    }
    for (const Agent seed : live_)
      if (choices.size() > 1 && marks_[seed].awake) try_seed(state, seed, choices);
    return true;
  }

private:
  /// A field holds the number of the call or the seed for which it is true, so that nothing needs clearing.
  struct Mark {
    std::uint64_t asleep_in = 0;
    std::uint64_t member_in = 0;
    std::uint64_t seeded_in = 0;
    bool enabled = false;
    bool awake = false;
  };

  bool needs(const State& state, Agent member, Agent other) {
    return marks_[member].enabled ? machine_.may_be_overtaken(facts_, state, member, other)
                                  : machine_.may_be_released(facts_, state, member, other);
  }

  /// Grows the seed into a persistent set, and takes it if it has fewer choices. A set that reaches an
  /// earlier seed holds that seed's set, so it cannot be better.
  void try_seed(const State& state, Agent seed, std::vector<Agent>& choices) {
    if (marks_[seed].seeded_in == call_) return;
    marks_[seed].seeded_in = call_;
    marks_[seed].member_in = ++epoch_;
    std::size_t awake = marks_[seed].awake ? 1 : 0;
    members_.assign(1, seed);
    for (std::size_t next = 0; next < members_.size(); ++next) {
      Backstop::poll_loop(live_.size());
      for (const Agent other : live_) {
        Mark& mark = marks_[other];
        if (mark.member_in == epoch_ || !needs(state, members_[next], other)) continue;
        if (mark.seeded_in == call_ || (mark.awake && ++awake >= choices.size())) return;
        mark.member_in = epoch_;
        members_.push_back(other);
      }
    }
    choices.clear();
    for (const Agent agent : live_)
      if (marks_[agent].member_in == epoch_ && marks_[agent].awake) choices.push_back(agent);
  }

  M& machine_;
  Facts& facts_;
  IdVector<Agent, Mark> marks_;
  std::vector<Agent> live_;
  std::vector<Agent> members_;
  std::uint64_t epoch_ = 0;
  std::uint64_t call_ = 0;
};

} // namespace tracecount
