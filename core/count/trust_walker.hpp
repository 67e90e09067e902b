// Depth-first search of a part of D(P), in memory polynomial in the program. Forward moves are undone in
// place; a backward revisit copies the graph if another child will need it.
#pragma once

#include "core/trees/trust_path.hpp"
#include "core/trees/trust_tree.hpp"
#include "tracecount/deadline.hpp"

#include <functional>

namespace tracecount {

struct WalkReport {
  std::uint64_t complete = 0;
  std::uint64_t dead = 0;
  std::uint64_t nodes = 0;
  std::vector<Stretch> rest; ///< what was not reached
  Findings findings;
};

class TrustWalker {
public:
  /// Sees each complete execution, and returns whether to go on.
  using Visitor = std::function<bool(const Execution&)>;

  explicit TrustWalker(ExecutablePtr executable, Scheduler scheduler = Scheduler::InOrder);

  /// False if this tree does not have the path.
  [[nodiscard]] bool replay(const std::vector<Fork>& path);
  /// Walks for about `seconds`. If that is not enough, the rest comes back in up to `pieces` stretches.
  WalkReport walk(const Stretch& stretch, double seconds, std::size_t pieces = 1, const Visitor& visit = {});

private:
  struct Branch {
    std::size_t graph;
    std::size_t size; ///< of that graph at this node
    std::size_t first;
    std::size_t next; ///< in `pending_`; the move before it is being explored
    std::size_t end;
    bool wanted_above; ///< a branch above this one has moves left on the same graph
  };

  [[nodiscard]] bool is_graph_wanted_back() const;
  void open_branch();
  void take_next_move();
  void enter(TrustTree::Move move);
  /// Leaves that node's moves in `moves_`, and returns the number of nodes met.
  std::uint64_t run_to_branch_or_leaf();
  [[nodiscard]] std::vector<Stretch> split_rest(std::size_t base, std::size_t pieces) const;

  std::optional<TrustTree> tree_;
  Scheduler scheduler_;
  std::size_t automaton_limit_ = 0;
  std::vector<Graph> graphs_;
  std::size_t current_ = 0;
  std::vector<Branch> branches_;
  std::vector<TrustTree::Move> pending_;
  std::vector<TrustTree::Move> moves_;
};

} // namespace tracecount
