// The complete leaves of D(P), one by one, for the programs that `memo` has no machine for.
#pragma once

#include "core/spaces/trust_tree.hpp"
#include "core/support/deadline.hpp"

namespace tracecount {

/// Calls `visit(graph)` on each until it gives false. Gives whether it has seen them all.
template <class Visit> bool visit_leaves(TrustTree& tree, const Deadline& deadline, Visit visit) {
  std::vector<TrustTree::Move> moves;
  for (std::vector<Graph> open{tree.root()}; !open.empty();) {
    if (tree.machine().tick(open.back().size()) && deadline.passed()) return false;
    const Graph graph = std::move(open.back());
    open.pop_back();
    tree.moves(graph, moves);
    if (moves.empty() && tree.is_complete(graph) && !visit(graph)) return false;
    for (auto move = moves.rbegin(); move != moves.rend(); ++move)
      tree.advance(open.emplace_back(graph), *move);
  }
  return true;
}

} // namespace tracecount
