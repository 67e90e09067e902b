// A thread as a value. Packed, it holds only what can still matter, so equal bytes mean equal futures.
#pragma once

#include "core/automaton/action.hpp"
#include "core/automaton/executable.hpp"

#include <string>
#include <string_view>

namespace tracecount {

struct Frame {
  FunctionId function{};
  Pc pc{};
  std::size_t base = 0; ///< of its registers
};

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

struct Note {
  Value key = 0;
  Value value = 0;
};

struct ThreadState {
  ThreadName name = ThreadName::None;
  ActionKind status = ActionKind::Read; ///< any kind of event while the thread goes on
  Value result = 0;
  std::string failure;
  std::uint32_t children = 0;
  std::uint32_t allocations = 0;
  std::uint32_t published = 0; ///< no other thread can reach its blocks from this number on
  std::vector<Address> held;   ///< mutexes, in the order taken
  std::vector<ThreadName> joined;
  std::vector<Note> notes; ///< by key, and without those that are 0
  bool rehearses = false;
  std::vector<Value> pinned; ///< what the variables of its open calls hold, for the search for leaks
  bool joined_all = false;
  bool returned = false;       ///< it has ended by leaving its function
  std::uint8_t bytes_done = 0; ///< of an access that the layout cuts into pieces
  std::uint64_t gathered = 0;  ///< what those pieces have read
  std::vector<Round> rounds;
  /// A round that changed nothing else has written here. Once all is overwritten unseen, that round was idle.
  std::vector<ByteRange> stale;
  Pc spin_loop{}; ///< of that round, or in which the thread is Spinning
  std::vector<Frame> frames;
  std::vector<Value> registers; ///< dead ones hold leftovers

  [[nodiscard]] bool running() const { return status <= ActionKind::JoinAll; }

  /// The innermost place in the program's own code; the libraries have no lines.
  [[nodiscard]] Pc place(const Bytecode& program) const;

  void pack(const Executable& executable, std::string& out) const;
  void unpack(const Executable& executable, std::string_view in);
};

} // namespace tracecount
