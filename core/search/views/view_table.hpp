// A table of bits for the view machine. A *slot* numbers both a row, which is a view, and a column,
// which is something that a view may hold. Slots are reused, so the table stays as small as what is in use.
// The empty rows at its end are not stored, so messages that carry no view cost a column and no row.
#pragma once

#include "core/support/ids.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <span>
#include <vector>

namespace tracecount {

enum class Slot : std::uint32_t { None = ~0U };
using Slots = boost::container::small_vector<Slot, 16>;

/// A binary search without branches, since they would be mispredicted half of the time.
template <class T> std::ptrdiff_t first_not_below(const std::vector<T>& sorted, auto wanted, auto key) {
  auto first = sorted.begin();
  for (auto left = std::ssize(sorted); left > 0; left /= 2)
    first += key(first[left / 2]) < wanted ? left - left / 2 : 0;
  return first - sorted.begin();
}

class ViewTable {
  using Words = boost::container::small_vector<std::uint64_t, 16>;

public:
  /// Its row and its column are empty.
  Slot take_slot() {
    std::size_t word = 0;
    while (word < width_ && ~bits_[word] == 0) ++word;
    if (word == width_) widen();
    const auto slot = make_id<Slot>(64 * word + static_cast<std::size_t>(std::countr_one(bits_[word])));
    bits_[word] |= mask_of(slot);
    return slot;
  }

  /// One pass over the table serves all of them.
  void free_slots(std::span<const Slot> slots) {
    Words gone(width_, 0);
    for (const Slot slot : slots) {
      clear(slot);
      gone[raw(slot) / 64] |= mask_of(slot);
    }
    for (std::size_t word = 0; word < width_; ++word)
      for (std::size_t at = word; gone[word] != 0 && at < bits_.size(); at += width_)
        bits_[at] &= ~gone[word];
  }

  [[nodiscard]] bool has(Slot view, Slot item) const {
    return raw(view) < rows_ && (row(view)[raw(item) / 64] & mask_of(item)) != 0;
  }
  [[nodiscard]] bool is_empty(Slot view) const {
    return raw(view) >= rows_ || std::ranges::all_of(row(view), [](std::uint64_t word) { return word == 0; });
  }
  /// A view outside the table, as it is when it is made.
  // NOLINTNEXTLINE(bugprone-exception-escape): moving a small_vector of words cannot throw
  class Digest {
  public:
    [[nodiscard]] bool has(Slot item) const { return (words_[raw(item) / 64] & mask_of(item)) != 0; }
    void add(Slot item) { words_[raw(item) / 64] |= mask_of(item); }

  private:
    friend ViewTable;
    Words words_;
  };
  [[nodiscard]] Digest nothing() const {
    Digest none;
    none.words_.assign(width_, 0);
    return none;
  }
  /// What all of the views hold; with none, everything.
  [[nodiscard]] Digest common_to(std::span<const Slot> views) const {
    Digest common;
    common.words_.assign(width_, ~std::uint64_t{0});
    for (const Slot view : views)
      for (std::size_t word = 0; word < width_; ++word)
        common.words_[word] &= raw(view) < rows_ ? row(view)[word] : 0;
    return common;
  }
  void add(Slot view, Slot item) {
    store_row(view);
    row(view)[raw(item) / 64] |= mask_of(item);
  }
  void remove(Slot view, Slot item) {
    if (raw(view) < rows_) row(view)[raw(item) / 64] &= ~mask_of(item);
  }
  void remove_all(Slot view, const Digest& items) {
    for (std::size_t word = 0; raw(view) < rows_ && word < width_; ++word)
      row(view)[word] &= ~items.words_[word];
  }
  void keep_only(Slot view, const Digest& items) {
    for (std::size_t word = 0; raw(view) < rows_ && word < width_; ++word)
      row(view)[word] &= items.words_[word];
  }
  void clear(Slot view) {
    if (raw(view) < rows_) std::ranges::fill(row(view), 0);
  }
  void join(Slot into, Slot from) {
    if (is_empty(from)) return;
    store_row(into);
    for (std::size_t word = 0; word < width_; ++word) row(into)[word] |= row(from)[word];
  }
  /// Every view that has `model` gets `item`.
  void copy_column(Slot item, Slot model) {
    for (std::size_t view = 0; view < rows_; ++view)
      if (has(make_id<Slot>(view), model)) add(make_id<Slot>(view), item);
  }

  [[nodiscard]] std::size_t bytes() const { return bits_.size() * sizeof(std::uint64_t); }

private:
  static std::uint64_t mask_of(Slot slot) { return std::uint64_t{1} << (raw(slot) % 64); }
  std::span<std::uint64_t> row(Slot view) { return {&bits_[(raw(view) + 1) * width_], width_}; }
  [[nodiscard]] std::span<const std::uint64_t> row(Slot view) const {
    return {&bits_[(raw(view) + 1) * width_], width_};
  }

  void store_row(Slot view) {
    if (raw(view) < rows_) return;
    rows_ = raw(view) + 1;
    bits_.resize((rows_ + 1) * width_);
  }
  void widen() {
    std::vector<std::uint64_t> wider((rows_ + 1) * (width_ + 1));
    for (std::size_t at = 0; at < bits_.size(); ++at) wider[at + at / width_] = bits_[at];
    bits_ = std::move(wider);
    ++width_;
  }

  std::size_t width_ = 1; ///< words in a row
  std::size_t rows_ = 0;
  std::vector<std::uint64_t> bits_{0}; ///< a row of the slots in use, and then the views
};

} // namespace tracecount
