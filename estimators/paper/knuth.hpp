// Knuth (1975): follow one random path and multiply the branching factors on it. On T(P) this is the paper's
// Algorithm K, which counts paths and so is unbiased only on a tree; on D(P) it is Algorithm T.
// Invariant: `weight` is 1 / Pr[this path so far].
#pragma once

#include "core/trees/search_space.hpp"
#include "estimators/choices.hpp"

namespace tracecount {

template <SearchSpace Space, ChoiceSource Choices>
typename Choices::Number knuth(Space& space, Choices& choices, Measure measure = Measure::Executions) {
  typename Choices::Number weight = 1;
  typename Choices::Number nodes = 0;
  std::vector<typename Space::Move> moves;
  for (auto node = space.root();;) {
    const std::uint64_t steps = skip_single_children(space, node, moves, [&] { choices.tick(); });
    if (measure == Measure::Nodes) nodes += weight * (steps + 1);
    if (moves.empty()) {
      const bool complete = space.is_complete(node);
      if (measure == Measure::Nodes) return nodes;
      return complete ? weight : 0;
    }
    weight *= moves.size();
    space.advance(node, moves[choices.below(moves.size())]);
  }
}

} // namespace tracecount
