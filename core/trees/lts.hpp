// T(P), the paper's transition system on sequentially consistent graphs: any enabled thread adds its next
// event, which reads the latest write or becomes it.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "core/graph/run.hpp"
#include "core/trees/search_space.hpp"
#include "core/trees/sieve.hpp"

namespace tracecount {

class Lts {
public:
  struct Node {
    struct Tip {
      ThreadId thread;
      ThreadId spawned;
      Touch touch;
    };
    World world;
    Run run{};
    IdVector<Location, std::uint32_t> last_write{}; ///< its index in `run`, plus one
    std::vector<Tip> tips{}; ///< the events that are maximal in po ∪ rf ∪ mo ∪ fr
  };
  using Move = Turn;

  explicit Lts(ExecutablePtr executable);

  Node root() const { return {World(automaton_)}; }
  void moves(const Node& node, std::vector<Move>& moves) const;
  void advance(Node& node, Move turn);
  bool is_complete(const Node& node);
  /// The paper's proposition: one for each sequentially maximal event.
  [[nodiscard]] static std::size_t predecessors(const Node& node) { return node.tips.size(); }

  /// Equal for two nodes of this space exactly if they are the same graph.
  [[nodiscard]] static std::string key(const Node& node);
  [[nodiscard]] Execution execution(const Node& node) const { return execution_of(automaton_, node.run); }

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }

private:
  Automaton automaton_;
  Findings findings_;
  Sieve sieve_;
};

/// Whether T(P) is a tree; empty if it is too large to tell.
std::optional<bool> is_lts_a_tree(const ExecutablePtr& executable);

} // namespace tracecount
