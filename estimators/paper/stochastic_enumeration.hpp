// Algorithm S (Rubinstein 2013; Vaisman and Kroese 2017): go down a tree level by level, keeping a uniform
// sample of at most `budget` nodes. With compression, a chain of single children is one node.
// Invariant: `weight` is 1 / Pr[a given node of this level is kept], given the levels above.
#pragma once

#include "estimators/paper/knuth.hpp"

namespace tracecount {

template <SearchSpace Space> class StochasticEnumeration {
public:
  StochasticEnumeration(Space& space, std::size_t budget, bool compress,
                        Measure measure = Measure::Executions)
      : space_(space), budget_(budget), compress_(compress), measure_(measure) {}

  template <ChoiceSource Choices> typename Choices::Number operator()(Choices& choices) {
    using Share = typename Choices::Share;
    typename Choices::Number weight = 1;
    typename Choices::Number estimate = 0;
    if (level_.empty()) level_.resize(1);
    level_.front().node = space_.root();
    for (std::size_t size = 1;; level_.swap(next_)) {
      std::size_t successors = 0;
      std::uint64_t found = 0;
      for (std::size_t i = 0; i < size; ++i) {
        found += expand(level_[i], choices);
        successors += level_[i].moves.size();
      }
      if (found != 0) estimate += weight * found;
      if (successors == 0) return estimate;

      const std::size_t wanted = std::min(budget_, successors);
      if (wanted < successors) weight = weight * successors / wanted;
      if (next_.size() < wanted) next_.resize(wanted);
      // Selection sampling: every subset of that size is equally likely.
      std::size_t kept = 0;
      for (std::size_t i = 0; i < size; ++i)
        for (const auto& move : level_[i].moves) {
          if (!choices.chance(static_cast<Share>(wanted - kept) / static_cast<Share>(successors--))) continue;
          space_.advance(next_[kept++].node = level_[i].node, move);
        }
      size = kept;
    }
  }

private:
  struct Member {
    typename Space::Node node;
    std::vector<typename Space::Move> moves;
  };

  /// Finds the member's moves, and returns what it adds to the measure.
  std::uint64_t expand(Member& member, ChoiceSource auto& choices) {
    choices.tick();
    std::uint64_t nodes = 1;
    if (compress_)
      nodes += skip_single_children(space_, member.node, member.moves, [&] { choices.tick(); });
    else
      space_.moves(member.node, member.moves);
    const bool complete = member.moves.empty() && space_.is_complete(member.node);
    return measure_ == Measure::Nodes ? nodes : std::uint64_t{complete};
  }

  Space& space_;
  std::size_t budget_;
  bool compress_;
  Measure measure_;
  std::vector<Member> level_;
  std::vector<Member> next_;
};

} // namespace tracecount
