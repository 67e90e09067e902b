// The sleep-set search with no short cut: it assumes nothing about later steps, and merges only nodes that
// the machine itself calls equal.
#pragma once

#include "core/search/sleep_set_search.hpp"

#include <unordered_map>

namespace tracecount::fuzz {

template <InterleavingMachine M> class PlainSearch {
public:
  /// `at_execution` sees each distinct end of an execution.
  using Visit = std::function<void(const Automaton&, const World&)>;
  PlainSearch(ExecutablePtr executable, std::uint64_t most_steps, Visit at_execution)
      : machine_(std::move(executable), Undo::No), most_steps_(most_steps),
        at_execution_(std::move(at_execution)) {}

  /// Throws LimitReached after those steps.
  Count count() {
    report_bug_at_start(machine_.automaton());
    return count_below(search_.root());
  }
  [[nodiscard]] const Findings& findings() const { return search_.findings(); }

private:
  struct AllMayConflict {
    Automaton& automaton;

    [[nodiscard]] bool is_quiet(StateId state) const { return !automaton.action(state).is_access(); }
    [[nodiscard]] bool may_conflict(StateId state, ThreadId /*thread*/, StateId /*other*/) const {
      return !is_quiet(state);
    }
    static bool may_release(StateId /*state*/, ThreadId /*thread*/, StateId /*other*/) { return true; }
  };
  using Search = SleepSetSearch<M, AllMayConflict>;

  Count count_below(typename Search::Node node) {
    if (search_.steps() > most_steps_) throw LimitReached("too large");
    std::vector<typename Search::Move> moves;
    for (search_.moves(node, moves); moves.size() == 1; search_.moves(node, moves))
      search_.advance(node, moves.front());
    if (moves.empty()) {
      if (!search_.is_complete(node)) return 0;
      at_execution_(machine_.automaton(), machine_.world(node.state));
      return 1;
    }
    std::string key;
    machine_.put_key(key, node.state, node.asleep);
    if (const auto known = counts_.find(key); known != counts_.end()) return known->second;
    Count sum;
    for (const typename Search::Move move : moves) {
      typename Search::Node child = node;
      search_.advance(child, move);
      sum += count_below(std::move(child));
    }
    return counts_[key] = sum;
  }

  M machine_;
  AllMayConflict facts_{machine_.automaton()};
  Search search_{machine_, facts_};
  std::uint64_t most_steps_;
  Visit at_execution_;
  std::unordered_map<std::string, Count> counts_;
};

} // namespace tracecount::fuzz
