// The tree that a population goes down: the sleep-set search with the persistent sets of a guide, and a depth
// and a guess for each node.
#pragma once

#include "core/search/sleep_set_search.hpp"
#include "estimators/population/look_ahead/traits.hpp"
#include "estimators/population/tuning.hpp"

namespace tracecount {

template <class Guide, InterleavingMachine M> struct GuidedSearch {
  using Search = SleepSetSearch<M, Guide>;
  using Node = typename Search::Node;
  using Move = typename Search::Move;

  /// The deadline is for the guide's own runs, if the tuning has no notes for it.
  GuidedSearch(ExecutablePtr executable, Tuning tuning, const Deadline& deadline)
      : machine(std::move(executable), Undo::No), guide(machine, signs, std::move(tuning.races), deadline),
        look_ahead(std::move(tuning.look_ahead)), depth(tuning.depth) {}
  GuidedSearch(const GuidedSearch&) = delete;
  GuidedSearch& operator=(const GuidedSearch&) = delete;
  ~GuidedSearch() = default;

  /// What the step of an expanded node with one child adds to the depth. That of a branching adds 1.
  std::size_t depth_of_forced_step(const Node& node) {
    return depth == Depth::InContests && !machine.is_quiet(guide, node.state, node.choices.front()) ? 1 : 0;
  }

  M machine;
  Signs signs{machine.automaton()};
  Guide guide;
  Search search{machine, guide};
  Traits<M, Guide> traits{machine, signs, guide};
  LookAhead look_ahead;
  Depth depth;
};

} // namespace tracecount
