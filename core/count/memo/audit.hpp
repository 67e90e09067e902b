// The self-check of `memo`: holds what its cache says against a search without any.
#pragma once

#include "core/search/merging/merging.hpp"
#include "core/search/sleep_set_search.hpp"

namespace tracecount {

template <InterleavingMachine M, Merging<M> G> class Audit {
public:
  using Search = SleepSetSearch<M, typename G::Facts, Trail<typename M::Change>>;
  using Node = typename Search::Node;

  Audit(M& machine, G& merging, Search& search) : machine_(machine), merging_(merging), search_(search) {}

  void begin_pass() { accesses_by_key_.clear(); }

  /// Equal keys must agree on the accesses that can be made next. A crew may move their cells.
  bool key_determines_moves(std::string_view key, const Node& node) {
    const bool has_main = machine_.world(node.state).state(ThreadId{}) != StateId::Absent;
    std::vector<std::uint64_t> accesses;
    for (const Agent agent : std::vector(machine_.agents())) {
      if (!machine_.enabled(node.state, agent) || std::ranges::count(node.asleep, agent) != 0) continue;
      const Action& action = machine_.automaton().action(machine_.place(node.state, agent));
      accesses.push_back(has_main ? raw(action.location) : raw(action.kind));
    }
    std::ranges::sort(accesses);
    const std::optional<std::string_view> known = accesses_by_key_.find(key);
    if (!known) accesses_by_key_.insert(key, encode(accesses));
    return !known || *known == encode(accesses);
  }

  /// Recounts may take a third of all steps.
  [[nodiscard]] bool has_time() const { return 3 * steps_ <= search_.steps() + 3 * kMostStepsOfRecount; }
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  /// False if the node has another count, or a bug or a finding that the search has yet to meet. A large
  /// subtree is not judged, and neither is one in which the merging ceases to hold.
  bool confirms(Node& node, const Count& executions) {
    const auto findings = [&] {
      return std::tuple(search_.findings().cut, search_.findings().deadlock.has_value(),
                        search_.findings().hang.has_value());
    };
    const auto findings_before = findings();
    const std::uint64_t start = search_.steps();
    last_step_ = start + kMostStepsOfRecount;
    found_ = 0;
    try {
      const bool is_whole = recount(node);
      steps_ += search_.steps() - start;
      return !is_whole || (found_ == executions && findings() == findings_before);
    } catch (const ProgramBug&) {
      return false;
    }
  }

private:
  static constexpr std::uint64_t kMostStepsOfRecount = 300;

  /// It leaves the node as it was.
  bool recount(Node& node) {
    if (merging_.is_barren(node.state, node.asleep)) return merging_.holds();
    std::vector<typename Search::Move> moves;
    search_.moves(node, moves);
    if (!merging_.holds()) return false;
    if (node.at_end && search_.is_complete(node, merging_.finish(node.state))) ++found_;
    const std::size_t depth = node.past.size();
    const SleepSet asleep = node.asleep;
    const std::vector<Agent> choices = node.choices;
    bool is_whole = merging_.holds();
    for (auto move = moves.begin(); is_whole && move != moves.end(); ++move) {
      machine_.will_return_to(node.state);
      merging_.note_step(node.state, search_.advance(node, *move).turn, depth);
      is_whole = merging_.holds() && search_.steps() < last_step_ && recount(node);
      search_.retreat(node, depth);
      node.asleep = asleep;
      node.choices = choices;
    }
    return is_whole;
  }

  M& machine_;
  G& merging_;
  Search& search_;
  ByteTable accesses_by_key_;
  std::uint64_t steps_ = 0;
  std::uint64_t last_step_ = 0;
  Count found_;
};

} // namespace tracecount
