// The paper's Õ(√M) (r, ρ)-approximate counter, after Stockmeyer (1985). Pad the compressed tree to a full
// tree of `degree` and `height`, with M leaves. Act one enumerates until it has more than θ = √M complete
// leaves; if the tree ends first, the count is exact. Act two walks the padded tree z times, and each walk
// gives M if it ends in a complete leaf.
//
// Three points differ from the printed proof (docs/errata.md):
// - M counts the padded tree's leaves, and a real leaf stands for its leftmost padded descendant, so that a
//   walk hits each with probability exactly 1/M.
// - z has (1 − 1/r)² where the paper has (r − 1)², to bound the lower tail too.
// - Dead leaves do not count towards θ, so act one also pays for each dead leaf that it passes.
#pragma once

#include "core/trees/search_space.hpp"
#include "estimators/choices.hpp"

#include <fmt/core.h>

namespace tracecount {

/// M.
inline Count padded_leaves(const TreeShape& shape) { return pow(Count(shape.degree), shape.height); }
/// θ.
inline Count threshold_of(const TreeShape& shape) { return sqrt(padded_leaves(shape)); }

/// Throws InputError if a branching node below `depth` others does not fit.
inline void require_fits(const TreeShape& shape, std::size_t depth, std::size_t children) {
  if (depth >= shape.height)
    throw InputError(fmt::format("the tree is higher than TreeShape::height = {}", shape.height));
  if (children > shape.degree)
    throw InputError(
        fmt::format("a node has {} children, more than TreeShape::degree = {}", children, shape.degree));
}

/// The number of walks z for a result within a factor r with probability at least 1 − ρ, by Chebyshev.
inline Count walks_needed(const TreeShape& shape, const Rational& r, const Rational& rho) {
  const Rational slack = 1 - 1 / r;
  const Rational z = (Rational(padded_leaves(shape), threshold_of(shape)) - 1) / (rho * slack * slack);
  return std::max<Count>(1, (numerator(z) + denominator(z) - 1) / denominator(z));
}

/// The count, or nothing if there are more than θ complete leaves. Without a shape, the paper's worst-case
/// bounds apply, and those put θ above every count.
template <SearchSpace Space>
std::optional<Count> act_one(Space& space, const std::optional<TreeShape>& shape,
                             const Deadline& deadline = {}) {
  const Count threshold = shape ? threshold_of(*shape) : 0;
  Count complete = 0;
  DeadlineWatch watch(deadline);
  const auto tick = [&] {
    if (watch.tick())
      throw LimitReached(
          fmt::format("{} ended act one, after {} executions", deadline.cause(), complete.str()));
  };
  std::vector<std::pair<typename Space::Node, std::size_t>> open;
  open.emplace_back(space.root(), 0);
  for (std::vector<typename Space::Move> moves; !open.empty();) {
    auto [node, depth] = std::move(open.back());
    open.pop_back();
    skip_single_children(space, node, moves, tick);
    if (!moves.empty()) {
      if (shape) require_fits(*shape, depth, moves.size());
      for (const auto& move : moves) space.advance(open.emplace_back(node, depth + 1).first, move);
    } else if (space.is_complete(node) && ++complete > threshold && shape) {
      return std::nullopt;
    }
  }
  return complete;
}

/// One walk of act two; the counter's result is the mean of z of them.
template <SearchSpace Space, ChoiceSource Choices>
typename Choices::Number padded_walk(Space& space, Choices& choices, const TreeShape& shape) {
  using Number = typename Choices::Number;
  std::vector<typename Space::Move> moves;
  auto node = space.root();
  std::size_t depth = 0;
  const auto skip = [&] { skip_single_children(space, node, moves, [&] { choices.tick(); }); };
  for (skip(); !moves.empty(); skip()) {
    require_fits(shape, depth++, moves.size());
    const std::size_t child = choices.below(shape.degree);
    if (child >= moves.size()) return 0;
    space.advance(node, moves[child]);
  }
  if (!space.is_complete(node)) return 0;
  for (; depth < shape.height; ++depth)
    if (choices.below(shape.degree) != 0) return 0;
  Number leaves = 1;
  for (std::uint32_t level = 0; level < shape.height; ++level) leaves *= shape.degree;
  return leaves;
}

} // namespace tracecount
