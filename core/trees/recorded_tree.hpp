// The shape of a search tree, held in memory: a search space that runs no program.
#pragma once

#include "core/support/files/sealed_file.hpp"
#include "core/trees/search_space.hpp"
#include "tracecount/deadline.hpp"
#include "tracecount/exact.hpp"

#include <functional>

namespace tracecount {

class RecordedTree {
public:
  static constexpr FileFormat kFormat{"tree", 2};
  static constexpr std::size_t kMostNodes = 100'000'000;

  enum class Node : std::uint32_t {};
  using Move = Node;

  /// Which of a program's trees it is. Saved trees store this, field by field.
  struct Variant {
    Equivalence equivalence = Equivalence::Mazurkiewicz;
    Scheduler scheduler = Scheduler::InOrder;
    bool is_compressed = true;

    bool operator==(const Variant&) const = default;
  };

  /// What is kept with the shape.
  struct Origin {
    std::string program;
    std::string model;
    Variant variant{};
  };

  using Progress = std::function<void(std::size_t nodes)>;

  /// Throws LimitReached past kMostNodes or at the deadline.
  template <SearchSpace Space>
  static RecordedTree record(Space& space, Origin origin, const Deadline& deadline = {},
                             const Progress& progress = {});

  [[nodiscard]] std::string save() const;
  /// Throws InputError, naming `name`, for a damaged file.
  static RecordedTree load(std::string_view bytes, const std::string& name);

  [[nodiscard]] static Node root() { return Node{}; }
  void moves(Node node, std::vector<Move>& moves) const {
    moves.resize(nodes_[node].children);
    for (std::size_t i = 0; i < moves.size(); ++i) moves[i] = make_id<Node>(nodes_[node].first_child + i);
  }
  static void advance(Node& node, Move move) { node = move; }
  [[nodiscard]] bool is_complete(Node node) const { return nodes_[node].complete != 0; }

  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::uint64_t executions() const { return executions_; }

private:
  struct Entry {
    std::uint32_t first_child = 0;
    std::uint32_t children : 31 = 0;
    std::uint32_t complete : 1 = 0;
  };

  /// Gives the node a block of fresh children, and returns the first.
  Node add_children(Node node, std::size_t children);
  void set_leaf(Node node, bool complete);

  Origin origin_;
  IdVector<Node, Entry> nodes_{Entry{}};
  std::uint64_t executions_ = 0;
};

template <SearchSpace Space>
RecordedTree RecordedTree::record(Space& space, Origin origin, const Deadline& deadline,
                                  const Progress& progress) {
  constexpr std::size_t kNodesBetweenLooks = 256;
  RecordedTree tree;
  tree.origin_ = std::move(origin);
  std::vector<std::pair<typename Space::Node, Node>> open;
  open.emplace_back(space.root(), root());
  std::vector<typename Space::Move> moves;
  for (std::size_t visited = 0; !open.empty(); ++visited) {
    if (visited % kNodesBetweenLooks == 0) {
      if (deadline.passed())
        throw LimitReached(std::string(deadline.cause()) + " came before the tree was recorded");
      if (progress) progress(tree.size());
    }
    auto [node, id] = std::move(open.back());
    open.pop_back();
    if (tree.origin_.variant.is_compressed)
      skip_single_children(space, node, moves);
    else
      space.moves(node, moves);
    if (moves.empty()) {
      tree.set_leaf(id, space.is_complete(node));
      continue;
    }
    const Node first = tree.add_children(id, moves.size());
    for (std::size_t i = 0; i < moves.size(); ++i)
      space.advance(open.emplace_back(node, make_id<Node>(raw(first) + i)).first, moves[i]);
  }
  return tree;
}

} // namespace tracecount
