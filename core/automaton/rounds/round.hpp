// What a thread keeps in order to tell whether a round of a spin loop has been idle (spin_rounds.cpp).
#pragma once

#include "core/automaton/action.hpp"

#include <string>

namespace tracecount {

struct ByteRange {
  Address start{};
  std::uint64_t bytes = 0;

  bool operator==(const ByteRange&) const = default;
  [[nodiscard]] bool overlaps(const ByteRange& other) const {
    return start < other.start + other.bytes && other.start < start + bytes;
  }
};

/// A read, as far as a later one can stand in for it.
struct ReadKind {
  ByteRange range;
  MemoryOrder order{};
  bool is_update = false;
};

/// What a round knows of a cell (restoring.cpp).
struct Footstep {
  ByteRange range;
  std::optional<Value> before{}; ///< its value when the round began
  Value now = 0;
  bool is_written = false;
  bool is_reference_count = false; ///< then both values are relative
};

/// The round of a spin loop that a thread is in, for as long as it has had no effect (spin_rounds.cpp).
struct Round {
  /// The read that led straight into the round.
  struct Entry {
    std::string thread; ///< packed, just before that read
    ReadKind read;
    std::optional<Value> reread{}; ///< the latest value that the round has read in its place
  };
  struct Sight {
    Address address;
    Value value;
  };

  std::size_t depth = 0; ///< of its frame
  Pc begin{};
  std::vector<Value> variables{}; ///< these three as they were at its start
  std::vector<Address> held{};
  std::uint32_t allocations = 0;
  std::optional<Entry> entry{};
  std::vector<ByteRange> scribbled{}; ///< private memory from before the round that it has written
  std::optional<Sight> first_read{};
  bool saw_change = false; ///< it has read another value there since
  bool locked = false;
  std::vector<Footstep> footsteps{};
};

struct Idling {
  std::vector<Round> rounds;
  /// A round that changed nothing else has written here. Once all is overwritten unseen, that round was idle.
  std::vector<ByteRange> stale;
  Pc spin_loop{};              ///< of that round, or in which the thread is Spinning
  std::uint32_t published = 0; ///< no other thread can reach its blocks from this number on
};

} // namespace tracecount
