// What the counters and estimators walk. A node is a value; its children are named by cheap moves, so a
// search builds only those that it enters.
#pragma once

#include "core/trees/findings.hpp"

#include <concepts>
#include <optional>
#include <vector>

namespace tracecount {

template <class S>
concept SearchSpace = requires(S& space, typename S::Node& node, std::vector<typename S::Move>& moves) {
  { space.root() } -> std::same_as<typename S::Node>;
  space.moves(node, moves);           // replaces `moves`; they and their order depend on the node alone
  space.advance(node, moves.front()); // turns the node into that child
  { space.is_complete(node) } -> std::same_as<bool>; // of a leaf; false for a dead one
};

template <class S>
concept SearchDag = SearchSpace<S> && requires(S& space, const typename S::Node& node) {
  { space.predecessors(node) } -> std::same_as<std::size_t>;
};

/// Follows single children until the node branches or ends; `moves` is left with that node's moves.
/// Calls `at_node` for each node, and returns the number of steps.
template <SearchSpace S, std::invocable AtNode = void (*)()>
std::uint64_t skip_single_children(
    S& space, typename S::Node& node, std::vector<typename S::Move>& moves, AtNode at_node = [] {}) {
  for (std::uint64_t steps = 0;; ++steps) {
    at_node();
    space.moves(node, moves);
    if (moves.size() != 1) return steps;
    space.advance(node, moves.front());
  }
}

} // namespace tracecount
