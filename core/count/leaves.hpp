// The complete leaves of a tree, one by one, where `memo` cannot serve.
#pragma once

#include "core/trees/search_space.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

/// Calls `visit(node)` on each until it gives false. Gives whether it has seen them all.
template <SearchSpace Tree, class Visit>
bool visit_leaves(Tree& tree, const Deadline& deadline, Visit visit) {
  constexpr std::uint64_t kWorkOfNode = 64;
  std::vector<typename Tree::Move> moves;
  for (std::vector<typename Tree::Node> open{tree.root()}; !open.empty();) {
    if (tree.automaton().tick(kWorkOfNode) && deadline.passed()) return false;
    typename Tree::Node node = std::move(open.back());
    open.pop_back();
    tree.moves(node, moves);
    if (moves.empty() && tree.is_complete(node) && !visit(node)) return false;
    for (auto move = moves.rbegin(); move != moves.rend(); ++move)
      tree.advance(open.emplace_back(node), *move);
  }
  return true;
}

} // namespace tracecount
