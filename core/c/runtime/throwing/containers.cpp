// What libstdc++ keeps out of its headers for strings, lists and hash tables.
#include <algorithm>
#include <list>
#include <string>
#include <unordered_map>

template class std::allocator<char>;
template class std::basic_string<char>;

extern "C" void __tc_read_bytes(const void* bytes, std::size_t length);
extern "C" void __tc_read_string_object(const std::string* text) {
  __tc_read_bytes(text->data(), text->size());
}

namespace std {

/// FNV-1a.
size_t _Hash_bytes(const void* bytes, size_t length, size_t hash) {
  for (size_t at = 0; at < length; ++at)
    hash = (hash ^ static_cast<const unsigned char*>(bytes)[at]) * 0x100000001B3UL;
  return hash;
}

namespace __detail {
namespace {

void chain(_List_node_base* first, _List_node_base* second) {
  first->_M_next = second;
  second->_M_prev = first;
}

/// Puts the nodes from `first` to `last` under the header, or none if they are just the other header.
void hand_over(_List_node_base* first, _List_node_base* last, const _List_node_base* other,
               _List_node_base* header) {
  if (first == other) return chain(header, header);
  chain(header, first);
  chain(last, header);
}

bool is_prime(size_t number) {
  for (size_t factor = 2; factor * factor <= number; ++factor)
    if (number % factor == 0) return false;
  return true;
}

} // namespace

void _List_node_base::_M_hook(_List_node_base* const position) noexcept {
  chain(position->_M_prev, this);
  chain(this, position);
}

void _List_node_base::_M_unhook() noexcept { chain(_M_prev, _M_next); }

void _List_node_base::_M_transfer(_List_node_base* const first, _List_node_base* const end) noexcept {
  if (this == end) return;
  _List_node_base* const last = end->_M_prev;
  chain(first->_M_prev, end);
  chain(_M_prev, first);
  chain(last, this);
}

void _List_node_base::_M_reverse() noexcept {
  std::swap(_M_next, _M_prev);
  for (_List_node_base* node = _M_next; node != this; node = node->_M_next)
    std::swap(node->_M_next, node->_M_prev);
}

void _List_node_base::swap(_List_node_base& one, _List_node_base& other) noexcept {
  const _List_node_base kept = one;
  hand_over(other._M_next, other._M_prev, &other, &one);
  hand_over(kept._M_next, kept._M_prev, &one, &other);
}

size_t _Prime_rehash_policy::_M_next_bkt(size_t least) const {
  if (least == 0) return 1;
  size_t buckets = least < 2 ? 2 : least;
  while (!is_prime(buckets)) ++buckets;
  _M_next_resize = static_cast<size_t>(static_cast<double>(buckets) * _M_max_load_factor);
  return buckets;
}

pair<bool, size_t> _Prime_rehash_policy::_M_need_rehash(size_t buckets, size_t elements, size_t added) const {
  constexpr size_t kFewest = 13;
  const size_t wanted = elements + added;
  if (wanted <= _M_next_resize) return {false, 0};
  const size_t needed = static_cast<size_t>(static_cast<double>(wanted) / _M_max_load_factor) + 1;
  return {true, _M_next_bkt(max({needed, 2 * buckets, kFewest}))};
}

} // namespace __detail
} // namespace std
