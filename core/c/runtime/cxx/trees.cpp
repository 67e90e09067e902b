// The trees of std::map and std::set. The headers only search them, so any balance will do: this is a treap,
// in which no node has a higher priority than its parent.
//
// The header node is the only red one. Its parent is the root, and its children are the first and the last
// node.
#include <map>

namespace std {
namespace {

using Node = _Rb_tree_node_base;
using Side = Node* Node::*;

Side opposite(Side side) { return side == &Node::_M_left ? &Node::_M_right : &Node::_M_left; }
size_t priority(const Node* node) { return reinterpret_cast<size_t>(node) * 0x9E3779B97F4A7C15UL; }

/// The pointer that leads down to the node.
Node*& link_to(Node* node, Node& header) {
  Node* parent = node->_M_parent;
  return parent == &header ? header._M_parent : parent->_M_left == node ? parent->_M_left : parent->_M_right;
}

void rotate_up(Node* node, Node& header) {
  Node* parent = node->_M_parent;
  const Side side = parent->_M_left == node ? &Node::_M_left : &Node::_M_right;
  Node* inner = node->*opposite(side);
  link_to(parent, header) = node;
  node->_M_parent = parent->_M_parent;
  node->*opposite(side) = parent;
  parent->_M_parent = node;
  parent->*side = inner;
  if (inner != nullptr) inner->_M_parent = parent;
}

/// The next node towards that side, or the header.
Node* neighbour(Node* node, Side side) {
  if (Node* below = node->*side) {
    while (Node* further = below->*opposite(side)) below = further;
    return below;
  }
  Node* parent = node->_M_parent;
  for (; parent->_M_color != _S_red && parent->*side == node; parent = parent->_M_parent) node = parent;
  return parent;
}

} // namespace

Node* _Rb_tree_increment(Node* node) noexcept { return neighbour(node, &Node::_M_right); }
Node* _Rb_tree_decrement(Node* node) noexcept {
  return node->_M_color == _S_red ? node->_M_right : neighbour(node, &Node::_M_left);
}
const Node* _Rb_tree_increment(const Node* node) noexcept {
  return _Rb_tree_increment(const_cast<Node*>(node));
}
const Node* _Rb_tree_decrement(const Node* node) noexcept {
  return _Rb_tree_decrement(const_cast<Node*>(node));
}

void _Rb_tree_insert_and_rebalance(const bool to_left, Node* node, Node* parent, Node& header) noexcept {
  node->_M_color = _S_black;
  node->_M_parent = parent;
  node->_M_left = node->_M_right = nullptr;
  if (parent == &header) {
    header._M_parent = header._M_left = header._M_right = node;
    return;
  }
  const Side side = to_left ? &Node::_M_left : &Node::_M_right;
  parent->*side = node;
  if (header.*side == parent) header.*side = node;
  while (node->_M_parent != &header && priority(node) > priority(node->_M_parent)) rotate_up(node, header);
}

Node* _Rb_tree_rebalance_for_erase(Node* const node, Node& header) noexcept {
  for (const Side side : {&Node::_M_left, &Node::_M_right})
    if (header.*side == node) header.*side = neighbour(node, opposite(side));
  while (node->_M_left != nullptr && node->_M_right != nullptr)
    rotate_up(priority(node->_M_left) > priority(node->_M_right) ? node->_M_left : node->_M_right, header);
  Node* child = node->_M_left != nullptr ? node->_M_left : node->_M_right;
  link_to(node, header) = child;
  if (child != nullptr) child->_M_parent = node->_M_parent;
  return node;
}

} // namespace std
