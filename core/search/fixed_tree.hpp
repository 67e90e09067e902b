// A tree in which each reads-from class is exactly one complete leaf. It stands in for D(P), so the paper's
// estimators walk it as they are.
//
// It is the sleep-set search on the reads-from machine. The tree must be fixed before anyone walks it, so its
// persistent sets rest on the code alone: a read may wait for another thread only if the rest of that
// thread's code can write to its region.
#pragma once

#include "core/program/analyses/write_reach.hpp"
#include "core/search/reads_from/reads_from_machine.hpp"
#include "core/search/sleep_set_search.hpp"
#include "tracecount/execution.hpp"

namespace tracecount {

class CodeFacts {
public:
  explicit CodeFacts(Automaton& automaton)
      : automaton_(automaton), written_(regions_written_from(automaton.program())) {}

  [[nodiscard]] bool is_quiet(StateId state) const { return !automaton_.action(state).is_access(); }
  bool may_conflict(StateId state, ThreadId thread, StateId other);
  bool may_release(StateId state, ThreadId thread, StateId other);

private:
  Automaton& automaton_;
  IdVector<Pc, RegionSet> written_;
  IdVector<StateId, std::optional<RegionSet>> futures_;
};

class ReadsFromTree {
  using Search = SleepSetSearch<ReadsFromMachine, CodeFacts>;

public:
  using Node = Search::Node;
  using Move = Search::Move;

  explicit ReadsFromTree(ExecutablePtr executable) : machine_(std::move(executable), Undo::No) {
    report_bug_at_start(automaton());
  }
  ReadsFromTree(const ReadsFromTree&) = delete;
  ReadsFromTree& operator=(const ReadsFromTree&) = delete;
  ~ReadsFromTree() = default;

  Node root() { return search_.root(); }
  void moves(Node& node, std::vector<Move>& moves) { search_.moves(node, moves); }
  void advance(Node& node, Move move) { search_.advance(node, move); }
  bool is_complete(const Node& node) { return search_.is_complete(node); }
  static std::size_t predecessors(const Node& /*node*/) { return 1; }

  /// With the mo of some interleaving that has the node's po and rf.
  Execution execution(const Node& node);
  Automaton& automaton() { return machine_.automaton(); }
  [[nodiscard]] const Findings& findings() const { return search_.findings(); }

private:
  ReadsFromMachine machine_;
  CodeFacts facts_{machine_.automaton()};
  Search search_{machine_, facts_};
};

} // namespace tracecount
