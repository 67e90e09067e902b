// A part of the sleep-set search, with the share of its executions that each child of a node has. It is
// either one way down to a leaf, or the whole search with its equal nodes merged.
#pragma once

#include "core/search/interleaving_machine.hpp"

namespace tracecount {

enum class BranchingId : std::uint32_t { None = ~0U };

/// A node with several children. Steps are known by the states of their threads just before them.
struct Branching {
  struct Waking {
    StateId sleeper{};
    StateId waker{};
  };
  /// To a child, and on to the next branching.
  struct Way {
    double share = 0; ///< of the branching's executions
    double flow = 0;  ///< the chance that this part of the search goes on here: the share, or else 0 or 1
    std::vector<Waking> wakings{};
    BranchingId to = BranchingId::None;
  };
  /// The agents of the earlier choices sleep on its ways.
  struct Choice {
    StateId step{};
    std::size_t options = 1;
    std::vector<StateId> rivals{}; ///< the writes that give an access its further options
  };

  std::vector<Choice> choices{};
  std::vector<Way> ways{}; ///< one for each option of each choice
};

/// Each comes after all that it leads to, so the last is the topmost.
using Branchings = IdVector<BranchingId, Branching>;

/// Follows a run, and takes down what its branchings need.
template <InterleavingMachine M> class BranchingNotes {
public:
  explicit BranchingNotes(M& machine) : machine_(machine) {}

  /// Its ways have no shares yet.
  Branching branching_at(const typename M::State& state, std::span<const Agent> choices) {
    Branching branching;
    for (const Agent agent : choices) {
      Branching::Choice& choice = branching.choices.emplace_back(
          Branching::Choice{machine_.place(state, agent), machine_.options(state, agent)});
      branching.ways.resize(branching.ways.size() + choice.options);
      const Location cell = machine_.automaton().action(choice.step).location;
      for (auto write = writes_.rbegin();
           write != writes_.rend() && choice.rivals.size() + 1 < choice.options; ++write)
        if (write->touch.location == cell && write->turn.thread != agent)
          choice.rivals.push_back(write->before);
    }
    return branching;
  }

  /// `step()` moves that agent, and gives the change. The node has the sleepers of its child already.
  template <class Node, class Step> void follow(Node& node, Agent agent, Branching::Way& way, Step step) {
    const StateId mover = machine_.place(node.state, agent);
    asleep_ = node.asleep;
    if (const std::optional<World::Change> event = machine_.event_of(step()); event && event->touch.writes)
      writes_.push_back(*event);
    for (const Agent sleeper : asleep_)
      if (std::ranges::count(node.asleep, sleeper) == 0)
        way.wakings.push_back({machine_.place(node.state, sleeper), mover});
  }

  /// These two are for a run that is taken back.
  [[nodiscard]] std::size_t size() const { return writes_.size(); }
  void retreat(std::size_t size) { writes_.resize(size); }

private:
  M& machine_;
  std::vector<World::Change> writes_;
  SleepSet asleep_;
};

} // namespace tracecount
