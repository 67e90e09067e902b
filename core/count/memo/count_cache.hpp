// The counts of `memo` by their keys, for one pass. Several searchers may share it.
#pragma once

#include "core/support/bytes/byte_table.hpp"
#include "core/support/files/journal.hpp"

#include <atomic>
#include <mutex>

namespace tracecount {

// NOLINTNEXTLINE(*.Padding): what the searchers write has cache lines of its own
class CountCache {
public:
  /// Equal for equal keys, and 0 in a cache that is not shared.
  enum class Tag : std::uint64_t {};

  explicit CountCache(std::size_t searchers = 1)
      : searchers_(searchers), stripes_(searchers == 1 ? 1 : kStripes), open_(searchers == 1 ? 0 : kMarks) {}

  [[nodiscard]] std::size_t searchers() const { return searchers_; }
  [[nodiscard]] bool is_shared() const { return searchers_ > 1; }
  [[nodiscard]] Tag tag_of(std::string_view key) const {
    return Tag{is_shared() ? std::hash<std::string_view>{}(key) : 0};
  }

  /// Shows the value to `read`, if there is one.
  template <class Read> bool find(std::string_view key, Tag tag, Read read) {
    Stripe& stripe = stripe_of(tag);
    const std::unique_lock lock = lock_of(stripe);
    const std::optional<std::string_view> value = stripe.table.find(key);
    if (value) read(*value);
    return value.has_value();
  }

  /// A node is *open* from here until its count is inserted. The marks may be lost, and only say where a
  /// searcher would do another's work again.
  void open(Tag tag) {
    if (is_shared()) mark_of(tag).store(tag, std::memory_order_relaxed);
  }
  [[nodiscard]] bool is_open(Tag tag) {
    return is_shared() && mark_of(tag).load(std::memory_order_relaxed) == tag;
  }

  void insert(std::string_view key, Tag tag, std::string_view value) {
    Stripe& stripe = stripe_of(tag);
    const std::unique_lock lock = lock_of(stripe);
    if (is_open(tag)) mark_of(tag).store({}, std::memory_order_relaxed);
    // In a void pass a key may lack a cell that matters, and then be that of a node below.
    if (!(is_shared() || is_spoiled()) || !stripe.table.find(key)) stripe.table.insert(key, value);
    trim_if_full(stripe);
  }

  /// A part of the cache that outgrows its share drops its older half. The search needs the newer one first.
  void keep_within(std::size_t bytes) {
    most_in_stripe_.store(std::min(bytes / stripes_.size(), ByteTable::kMostBytes / 2),
                          std::memory_order_relaxed);
  }

  /// It throws std::bad_alloc instead.
  void keep_all() { keeps_all_ = true; }

  /// The pass is void, and its counts may be wrong. Whoever finds a later count also sees this.
  void spoil() { is_spoiled_ = true; }
  [[nodiscard]] bool is_spoiled() const { return is_spoiled_.load(std::memory_order_relaxed); }

  // For checkpoints, while no one searches: count_cache.cpp.
  /// Adds to the section what is not yet there. It clears it first if the cache is new, or has dropped most
  /// of that.
  void save(Journal& journal, const std::string& section);
  /// Throws MalformedBytes.
  void restore(const Journal& journal, const std::string& section);

private:
  static constexpr std::size_t kStripes = 64;
  static constexpr std::size_t kMarks = std::size_t{1} << 14U;

  struct alignas(128) Stripe {
    std::mutex mutex;
    ByteTable table;
    ByteTable::Entry unsaved = ByteTable::kStart;
  };

  void trim_if_full(Stripe& stripe) {
    if (stripe.table.bytes() <= most_in_stripe_.load(std::memory_order_relaxed)) return;
    if (keeps_all_) throw std::bad_alloc();
    stripe.table.drop_older_half();
    stripe.unsaved = ByteTable::kStart;
  }

  // A table uses the low bits of the same hash.
  Stripe& stripe_of(Tag tag) { return stripes_[(static_cast<std::uint64_t>(tag) >> 32U) % kStripes]; }
  std::atomic<Tag>& mark_of(Tag tag) { return open_[static_cast<std::uint64_t>(tag) % kMarks]; }
  std::unique_lock<std::mutex> lock_of(Stripe& stripe) const {
    return is_shared() ? std::unique_lock(stripe.mutex) : std::unique_lock<std::mutex>();
  }

  std::size_t searchers_;
  bool is_in_journal_ = false;
  bool keeps_all_ = false;
  std::vector<Stripe> stripes_;
  std::vector<std::atomic<Tag>> open_;
  std::atomic<bool> is_spoiled_ = false;
  alignas(128) std::atomic<std::size_t> most_in_stripe_ = ByteTable::kMostBytes / 2;
};

} // namespace tracecount
