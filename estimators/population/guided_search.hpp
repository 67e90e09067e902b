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

  /// Puts the choices in an order that does not depend on which thread is which. Nodes that differ only in
  /// that then have the same sleepers below them, and far fewer shapes occur. Writers go first, since any
  /// access of their cell wakes them, and few sleep in vain.
  void expand(Node& node) {
    search.expand(node);
    if (NarrowingMachine<M> || node.choices.size() < 2) return;
    ranked.clear();
    for (const Agent agent : node.choices)
      ranked.emplace_back(!machine.may_write(node.state, agent),
                          signs.of(machine.place(node.state, agent)).point, ranked.size(), agent);
    std::ranges::sort(ranked);
    std::ranges::transform(ranked, node.choices.begin(),
                           [](const auto& each) { return std::get<Agent>(each); });
  }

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
  std::vector<std::tuple<bool, Sign, std::size_t, Agent>> ranked{}; ///< only saves allocations
};

} // namespace tracecount
