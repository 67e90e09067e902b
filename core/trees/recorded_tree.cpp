// The payload of a saved tree is its origin and then one varint for each node in preorder: 0 for a dead
// leaf, 1 for a complete one, else the number of children.
#include "core/trees/recorded_tree.hpp"

#include "core/support/bytes.hpp"

#include <fmt/core.h>

namespace tracecount {

RecordedTree::Node RecordedTree::add_children(Node node, std::size_t children) {
  constexpr std::uint32_t kChildrenMask = 0x7FFF'FFFF;
  if (size() + children > kMostNodes)
    throw LimitReached(fmt::format("the tree has more nodes than the limit of {}", kMostNodes));
  const Node first = nodes_.next_id();
  nodes_[node].first_child = static_cast<std::uint32_t>(first);
  nodes_[node].children = static_cast<std::uint32_t>(children) & kChildrenMask;
  nodes_.resize(size() + children);
  return first;
}

void RecordedTree::set_leaf(Node node, bool complete) {
  nodes_[node].complete = complete ? 1 : 0;
  executions_ += complete ? 1 : 0;
}

std::string RecordedTree::save() const {
  std::string payload = encode(origin_);
  for (std::vector<Node> open{root()}; !open.empty();) {
    const Entry& entry = nodes_[open.back()];
    open.pop_back();
    put_varint(payload, entry.children == 0 ? entry.complete : entry.children);
    for (std::size_t i = entry.children; i > 0; --i) open.push_back(make_id<Node>(entry.first_child + i - 1));
  }
  return seal(kFormat, payload);
}

RecordedTree RecordedTree::load(std::string_view bytes, const std::string& name) {
  std::string_view payload = unseal(kFormat, bytes, name);
  RecordedTree tree;
  try {
    take(payload, tree.origin_);
    for (std::vector<Node> open{root()}; !open.empty();) {
      const Node node = open.back();
      open.pop_back();
      const std::uint64_t code = take_varint(payload);
      if (code < 2) {
        tree.set_leaf(node, code == 1);
        continue;
      }
      if (code > payload.size() || open.size() + code > payload.size()) throw MalformedBytes();
      const Node first = tree.add_children(node, code);
      for (std::size_t i = code; i > 0; --i) open.push_back(make_id<Node>(raw(first) + i - 1));
    }
    if (!payload.empty()) throw MalformedBytes();
  } catch (const MalformedBytes&) {
    throw InputError(name + ": this tree file is damaged: its contents are malformed");
  }
  return tree;
}

} // namespace tracecount
