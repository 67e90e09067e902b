// docs/pictures.md has the format. A tree of the usual variant is saved as version 1, which every release
// reads.
#include "core/trees/recorded_tree.hpp"

#include "core/models/equivalences.hpp"
#include "core/support/bytes/bytes.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// What is added to a node's number of children. In version 1 no node has just one.
unsigned shift_of(unsigned version) { return version == 1 ? 0 : 1; }

} // namespace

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
  const unsigned version = origin_.variant == Variant{} ? 1 : kFormat.version;
  std::string payload = encode(origin_.program) + encode(origin_.model);
  if (version > 1) put(payload, origin_.variant);
  for (std::vector<Node> open{root()}; !open.empty();) {
    const Entry& entry = nodes_[open.back()];
    open.pop_back();
    put_varint(payload, entry.children == 0 ? entry.complete : entry.children + shift_of(version));
    for (std::size_t i = entry.children; i > 0; --i) open.push_back(make_id<Node>(entry.first_child + i - 1));
  }
  return seal({kFormat.kind, version}, payload);
}

RecordedTree RecordedTree::load(std::string_view bytes, const std::string& name) {
  std::string_view payload = unseal(kFormat, bytes, name);
  RecordedTree tree;
  try {
    const unsigned version = version_of(kFormat, bytes, name);
    Variant& variant = tree.origin_.variant;
    take(payload, tree.origin_.program);
    take(payload, tree.origin_.model);
    if (version > 1) take(payload, variant);
    if (!equivalence_kind(variant.equivalence) || variant.scheduler > Scheduler::WritesFirst)
      throw MalformedBytes();
    for (std::vector<Node> open{root()}; !open.empty();) {
      const Node node = open.back();
      open.pop_back();
      const std::uint64_t code = take_varint(payload);
      if (code < 2) {
        tree.set_leaf(node, code == 1);
        continue;
      }
      const std::uint64_t children = code - shift_of(version);
      if (children > payload.size() || open.size() + children > payload.size() ||
          (children == 1 && variant.is_compressed))
        throw MalformedBytes();
      const Node first = tree.add_children(node, children);
      for (std::size_t i = children; i > 0; --i) open.push_back(make_id<Node>(raw(first) + i - 1));
    }
    if (!payload.empty()) throw MalformedBytes();
  } catch (const MalformedBytes&) {
    throw InputError(name + ": this tree file is damaged: its contents are malformed");
  }
  return tree;
}

} // namespace tracecount
