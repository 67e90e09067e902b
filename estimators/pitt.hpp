// Algorithm P (Pitt 1987): Knuth's walk on a DAG, divided at each node by its number of predecessors. The
// divisors are the chances of a random walk back from the sink, which add up to 1 over all paths to it.
#pragma once

#include "core/spaces/search_space.hpp"
#include "estimators/choices.hpp"

namespace tracecount {

template <SearchDag Space, ChoiceSource Choices>
typename Choices::Number pitt(Space& space, Choices& choices) {
  typename Choices::Number children = 1;
  typename Choices::Number parents = 1;
  std::vector<typename Space::Move> moves;
  auto node = space.root();
  for (space.moves(node, moves); !moves.empty(); space.moves(node, moves)) {
    choices.tick();
    children *= moves.size();
    space.advance(node, moves[choices.below(moves.size())]);
    parents *= space.predecessors(node);
  }
  return space.is_complete(node) ? children / parents : 0;
}

} // namespace tracecount
