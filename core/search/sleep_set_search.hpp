// The sleep-set search: a tree in which each execution is exactly one complete leaf.
//
// An *agent* is anything that takes steps, such as a thread. Write f(node) for the number of executions below
// a node, and let a1 … ak be awake agents that can move. Each execution either has a run that starts with a1,
// or has none but one that starts with a2, and so on:
//
//     f(node) = f(a1 moves) + f(a1 sleeps, a2 moves) + … + f(all k sleep).
//
// A step with several options has a term for each. A sleeper may not move until a conflicting step has woken
// it. If a1 … ak are the awake agents of a persistent set, the last term is 0, and the other terms are the
// node's children. f depends only on the state and the sleep set, which is what lets `memo` and the
// population merge nodes.
//
// Persistent sets come from facts about which agents may conflict later. Where those are only a guess, the
// last term may not be 0, and `remainder` gives it as a node.
#pragma once

#include "core/automaton/runs/history.hpp"
#include "core/search/merging/merging.hpp"
#include "core/search/persistent_sets.hpp"
#include "core/trees/search_space.hpp"

namespace tracecount {

/// The steps of a run with all that is needed to take them back, for a search that keeps one node.
template <class Change> struct Trail {
  std::vector<Change> changes;

  void push_back(const Change& change) { changes.push_back(change); }
  [[nodiscard]] std::size_t size() const { return changes.size(); }
  [[nodiscard]] Agent last() const { return changes.empty() ? Agent::None : changes.back().turn.thread; }
  [[nodiscard]] std::vector<Turn> turns() const {
    std::vector<Turn> turns(size());
    std::ranges::transform(changes, turns.begin(), &Change::turn);
    return turns;
  }
};

/// `Past` is a History, whose copies are cheap, or a Trail, which `retreat` needs.
template <InterleavingMachine M, FutureFacts<M> Facts, class Past = History> class SleepSetSearch {
public:
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Node {
    typename M::State state;
    SleepSet asleep{};
    /// Sleepers too, but the facts say that no one can wake them. They are hidden when the next agents are
    /// chosen, or the same facts would call the node dead at once.
    SleepSet frozen{};
    Past past{};
    std::vector<Agent> choices{}; ///< a1 … ak, once `expand` has found them
    std::size_t children = 0;     ///< one for each option of each choice
    bool at_end = false;          ///< no agent that is not frozen can move, awake or asleep
  };
  struct Move {
    std::uint16_t place = 0; ///< in `choices`
    Option option = Option::First;
  };

  SleepSetSearch(M& machine, Facts& facts) : machine_(machine), facts_(facts), persistent_(machine, facts) {}

  [[nodiscard]] Node root() { return {machine_.start()}; }

  /// Finds the node's choices. Unless the machine has narrowed them, they may be put in another order before
  /// its children are made.
  void expand(Node& node) {
    const Agent last = node.past.last();
    if (!node.frozen.empty()) {
      visible_ = node.state;
      for (const Agent agent : node.frozen) machine_.hide(visible_, agent);
    }
    node.at_end =
        !persistent_.choose(node.frozen.empty() ? node.state : visible_, node.asleep, last, node.choices);
    if constexpr (NarrowingMachine<M>) {
      if (!node.choices.empty()) machine_.narrow(facts_, node.state, sleepers_of(node), node.choices);
      node.at_end &= machine_.is_counted(node.state);
    }
    if constexpr (RepeatingMachine<M>)
      std::stable_partition(node.choices.begin(), node.choices.end(),
                            [&](Agent agent) { return !machine_.may_write(node.state, agent); });
    node.children = 0;
    for (const Agent agent : node.choices) node.children += machine_.options(node.state, agent);
    TRACECOUNT_ASSERT(node.children >= node.choices.size() && (!node.at_end || node.choices.empty()));
  }

  void moves(Node& node, std::vector<Move>& moves) {
    expand(node);
    moves.clear();
    for_each_move(node, [&](Move move) { moves.push_back(move); });
  }

  /// Of an expanded node.
  template <class Visit> void for_each_move(const Node& node, Visit visit) {
    for (std::size_t place = 0; place < node.choices.size(); ++place)
      for (std::size_t option = 0, end = machine_.options(node.state, node.choices[place]); option < end;
           ++option)
        visit(Move{static_cast<std::uint16_t>(place), make_id<Option>(option)});
  }

  /// The agent of that choice moves, and those before it sleep.
  typename M::Change advance(Node& node, Move move) {
    node.asleep.insert(node.asleep.end(), node.choices.begin(), node.choices.begin() + move.place);
    return step(node, {node.choices[move.place], move.option});
  }

  /// The agent moves; the sleep set must already be the child's.
  typename M::Change step(Node& node, Turn turn) {
    TRACECOUNT_ASSERT(std::ranges::count(node.asleep, turn.thread) == 0 &&
                      std::ranges::count(node.frozen, turn.thread) == 0);
    ++steps_;
    typename M::Change change = make_step(node, turn);
    node.past.push_back(change);
    if (change.races) [[unlikely]]
      machine_.report_race(node.past.turns());
    const auto wakes = [&](Agent sleeper) { return machine_.wakes(node.state, sleeper, change); };
    if (!node.asleep.empty()) std::erase_if(node.asleep, wakes);
    if (!node.frozen.empty()) std::erase_if(node.frozen, wakes);
    if (machine_.failed(node.state, change)) [[unlikely]]
      report_bug(machine_.automaton(), witness(node));
    if (node.past.size() > kMostEvents) [[unlikely]]
      refuse_endless_run(machine_.automaton(), witness(node));
    return change;
  }

  /// Takes the state back to where it was after `depth` steps. The machine must have been told so there.
  void retreat(Node& node, std::size_t depth) {
    for (; node.past.size() > depth; node.past.changes.pop_back())
      machine_.undo(node.state, node.past.changes.back());
  }

  /// Of an expanded node without choices. If someone still sleeps, its executions are counted elsewhere.
  bool is_complete(const Node& node) {
    return node.at_end && node.frozen.empty() && is_complete(node, {&node.state});
  }

  /// Of a node at its end, after which some agents may still have moved.
  bool is_complete(const Node& node, const RunEnd<typename M::State>& end) {
    TRACECOUNT_ASSERT(node.choices.empty() && node.at_end);
    if (end.state == nullptr) return false;
    const auto has_failed = [&](StateId each) {
      return machine_.automaton().action(each).kind == ActionKind::Failed;
    };
    if (!end.rest.empty() && std::ranges::any_of(machine_.world(*end.state).states(), has_failed))
      report_bug(machine_.automaton(), witness(node, false, end.rest));
    return note_leaf(findings_, machine_.automaton(), machine_.outcome(*end.state, !findings_.hang),
                     [&] { return witness(node, true, end.rest); });
  }

  /// The node's run, and then these turns.
  [[nodiscard]] Witness witness(const Node& node, bool at_end = false,
                                std::span<const Turn> rest = {}) const {
    std::vector<Turn> turns = node.past.turns();
    turns.insert(turns.end(), rest.begin(), rest.end());
    return machine_.witness(turns, at_end);
  }

  /// The last term of the sum, in which all the choices sleep too; empty if no one is left to wake them.
  [[nodiscard]] std::optional<Node> remainder(const Node& node) {
    const auto can_move = [&](Agent agent) {
      const auto is_in = [&](const std::vector<Agent>& agents) {
        return std::ranges::count(agents, agent) != 0;
      };
      return !is_in(node.asleep) && !is_in(node.frozen) && !is_in(node.choices) &&
             machine_.enabled(node.state, agent);
    };
    // With no choice and no sleeper, it is the machine that has ruled out every step.
    if ((node.choices.empty() && node.asleep.empty()) ||
        std::ranges::none_of(std::vector(machine_.agents()), can_move))
      return std::nullopt;
    Node rest = node;
    rest.frozen.insert(rest.frozen.end(), node.asleep.begin(), node.asleep.end());
    rest.frozen.insert(rest.frozen.end(), node.choices.begin(), node.choices.end());
    rest.asleep.clear();
    return rest;
  }

  /// Of a node that may have frozen agents.
  static void put_key(std::string& key, const Node& node, NodeKeys<M> auto& keys) {
    // Whether a sleeper is frozen changes how the subtree is searched, but not what is in it.
    if (node.frozen.empty()) return keys.put_key(key += '\0', node.state, node.asleep);
    SleepSet sleepers = node.asleep;
    sleepers.insert(sleepers.end(), node.frozen.begin(), node.frozen.end());
    keys.put_key(key += '\1', node.state, sleepers);
  }

  /// Of all nodes so far.
  [[nodiscard]] std::uint64_t steps() const { return steps_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }
  /// Of nodes that an earlier sitting has searched.
  void add_findings(const Findings& earlier) { merge(findings_, earlier); }

private:
  const SleepSet& sleepers_of(const Node& node) {
    sleepers_ = node.asleep;
    sleepers_.insert(sleepers_.end(), node.frozen.begin(), node.frozen.end());
    return sleepers_;
  }

  typename M::Change make_step(Node& node, Turn turn) {
    if constexpr (NarrowingMachine<M>)
      return machine_.step(node.state, turn, sleepers_of(node),
                           CheckedFacts<Facts> && machine_.is_quiet(facts_, node.state, turn.thread));
    else
      return machine_.step(node.state, turn);
  }

  M& machine_;
  Facts& facts_;
  PersistentSets<M, Facts> persistent_;
  typename M::State visible_;
  SleepSet sleepers_;
  std::uint64_t steps_ = 0;
  Findings findings_;
};

} // namespace tracecount
