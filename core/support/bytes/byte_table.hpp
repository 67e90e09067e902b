// A hash table from byte strings to byte strings, packed into pages. Whole keys are stored and
// compared, so a hash collision never merges two states.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "core/support/bytes/large_allocator.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tracecount {

class ByteTable {
public:
  enum class Entry : std::uint32_t {};
  /// Entries are addressed in 32 bits, so callers keep `bytes()` below this.
  static constexpr std::size_t kMostBytes = std::size_t{15} << 30U;

  static constexpr Entry kStart{1};

  ByteTable() { clear(); }

  [[nodiscard]] std::optional<std::string_view> find(std::string_view key) const {
    const std::uint32_t hash = hash_of(key);
    for (std::size_t at = hash & mask(); slots_[at].entry != Entry{}; at = (at + 1) & mask()) {
      if (slots_[at].hash != hash) continue;
      std::string_view rest = record(slots_[at].entry);
      if (field(rest) == key) return field(rest);
    }
    return std::nullopt;
  }

  /// Precondition: `key` is absent.
  Entry insert(std::string_view key, std::string_view value);

  [[nodiscard]] std::string_view key(Entry entry) const {
    std::string_view rest = record(entry);
    return field(rest);
  }

  [[nodiscard]] std::string_view value(Entry entry) const {
    std::string_view rest = record(entry);
    field(rest);
    return field(rest);
  }

  // The entries come in the order in which they were inserted.
  /// The first that has come since `place` was the end; for kStart, the first of all.
  [[nodiscard]] Entry from(Entry place) const;
  [[nodiscard]] Entry after(Entry entry) const;
  [[nodiscard]] Entry end() const;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const {
    return bytes_of_full_pages_ + pages_.back().capacity() + slots_.capacity() * sizeof(Slot);
  }
  void clear();
  /// Or all, if they are few. The others get new numbers.
  void drop_older_half();

private:
  static constexpr std::size_t kAlignment = 4;
  /// Only the first page grows, so a large table is never copied. A longer record has a page to itself.
  static constexpr std::size_t kPageBytes = std::size_t{4} << 20U;
  static constexpr std::size_t kPlacesInPage = kPageBytes / kAlignment;
  struct Slot {
    std::uint32_t hash = 0;
    Entry entry{}; // zero marks an empty slot
  };

  using Page = std::basic_string<char, std::char_traits<char>, LargeAllocator<char>>;
  using Slots = std::vector<Slot, LargeAllocator<Slot>>;

  static std::uint32_t hash_of(std::string_view key) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(key));
  }
  static std::string_view field(std::string_view& rest) {
    const std::size_t length = take_varint(rest);
    const std::string_view bytes(rest.data(), length);
    rest.remove_prefix(length);
    return bytes;
  }
  [[nodiscard]] std::string_view record(Entry entry) const {
    const auto place = static_cast<std::size_t>(entry);
    return std::string_view(pages_[place / kPlacesInPage]).substr(place % kPlacesInPage * kAlignment);
  }
  [[nodiscard]] std::size_t mask() const { return slots_.size() - 1; }
  void place(Slot slot);
  void make_room(std::size_t bytes);

  std::vector<Page> pages_;
  std::size_t bytes_of_full_pages_ = 0;
  Slots slots_;
  std::size_t size_ = 0;
};

} // namespace tracecount
