// Strong index types are scoped enums; these helpers convert them and index with them.
#pragma once

#include "core/support/self_check.hpp"

#include <cstddef>
#include <type_traits>
#include <vector>

namespace tracecount {

template <class T>
concept Id = std::is_enum_v<T>;

template <Id I> constexpr std::size_t raw(I id) { return static_cast<std::size_t>(id); }
template <Id I> constexpr I make_id(std::size_t index) { return static_cast<I>(index); }

/// A vector that only `I` can index.
template <Id I, class T> class IdVector : public std::vector<T> {
public:
  using std::vector<T>::vector;
  T& operator[](I id) { return std::vector<T>::operator[](raw(id)); }
  const T& operator[](I id) const { return std::vector<T>::operator[](raw(id)); }
  [[nodiscard]] bool has(I id) const { return raw(id) < this->size(); }
  [[nodiscard]] I next_id() const { return make_id<I>(this->size()); }

  I add(T item) {
    const I id = next_id();
    this->push_back(std::move(item));
    return id;
  }

  /// The item at `id`, after growing the vector with default items if it is too short.
  T& grow_to(I id) {
    if (!has(id)) [[unlikely]]
      this->resize(raw(id) + 1);
    return (*this)[id];
  }
};

/// A map with defaults that keeps only the stretch from its lowest id to its highest. With thousands of
/// threads, a vector for each thread that is indexed by threads would take gigabytes.
template <Id I, class T> struct IdWindow {
  std::size_t first = 0;
  std::vector<T> items{};

  [[nodiscard]] T at(I id) const { return raw(id) - first < items.size() ? items[raw(id) - first] : T(); }

  T& grow_to(I id) {
    if (items.empty()) first = raw(id);
    if (raw(id) < first) {
      items.insert(items.begin(), first - raw(id), T());
      first = raw(id);
    }
    if (raw(id) - first >= items.size()) items.resize(raw(id) - first + 1);
    return items[raw(id) - first];
  }
};

} // namespace tracecount
