// Writes the values of many cells into a key. Most of a large heap is arrays of equal values, and a run of
// those is written once.
#pragma once

#include "core/automaton/action.hpp"
#include "core/support/bytes/bytes.hpp"

namespace tracecount {

class ValueRuns {
public:
  explicit ValueRuns(std::string& key) : key_(key) {}

  /// `gap` is how many cells on from the last one this is, and at least 1.
  void add(std::size_t gap, Value value) {
    if (gap == gap_ && value == value_) {
      ++repeats_;
      return;
    }
    put_run();
    gap_ = gap;
    value_ = value;
  }
  void finish() {
    put_run();
    put_varint(batch_, 0);
    flush();
  }

private:
  /// It is quicker than a string, which looks at its capacity for each byte.
  struct Batch {
    static constexpr std::size_t kMostOfRun = 31;

    std::array<char, 256> bytes{};
    std::size_t size = 0;

    void push_back(char byte) { bytes[size++] = byte; }
  };

  void flush() { key_.append(batch_.bytes.data(), std::exchange(batch_.size, 0)); }
  void put_run() {
    if (gap_ == 0) return;
    if (batch_.size + Batch::kMostOfRun > batch_.bytes.size()) flush();
    put_varint(batch_, 2 * gap_ + (repeats_ != 0 ? 1 : 0));
    const auto wide = static_cast<std::uint64_t>(value_);
    put_varint(batch_, value_ < 0 ? ~(wide << 1U) : wide << 1U);
    if (repeats_ != 0) put_varint(batch_, std::exchange(repeats_, 0));
  }

  std::string& key_;
  Batch batch_{};
  std::size_t gap_ = 0;
  Value value_ = 0;
  std::size_t repeats_ = 0;
};

} // namespace tracecount
