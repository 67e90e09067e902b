// Names of threads and of memory. Both come from the creator's name and its own counter, so they do not
// depend on the schedule.
//
// An address is  [ owner: 25 | heap: 1 | size exponent: 4 | size mantissa: 9 | position: 25 ].
// Owner 0 is static memory, where the other 39 bits are a plain offset. Elsewhere the address carries its
// block's size, and the block is aligned to at least twice that, so any thread can check bounds unaided.
#pragma once

#include "core/program/bytecode.hpp"

#include <optional>

namespace tracecount {

/// A starting thread's number from 1, followed by a prefix code for each spawn on the way to the thread.
enum class ThreadName : std::uint32_t { None };

/// Empty if the name would not fit in an address.
std::optional<ThreadName> child_name(ThreadName parent, std::uint32_t earlier_children);

/// The spawn numbers, from 1, that lead from the first thread to the named one, as in `2.1`.
std::string spawn_path(ThreadName name);

inline constexpr std::uint64_t kFunctionsStart = std::uint64_t{1} << 24U; ///< below lies the null page
inline constexpr std::uint64_t kGlobalsStart = std::uint64_t{1} << 28U;
inline constexpr std::uint64_t kGlobalsEnd = std::uint64_t{1} << 39U;
inline constexpr std::uint64_t kThreadMemory = std::uint64_t{1} << 25U;
inline constexpr std::uint64_t kLargestBlock = std::uint64_t{4} << 20U;

constexpr Address function_address(FunctionId function) { return Address{kFunctionsStart + raw(function)}; }
constexpr Address operator+(Address address, std::uint64_t offset) { return Address{raw(address) + offset}; }

/// A block on some thread's stack or heap.
struct Block {
  ThreadName owner{};
  bool heap = false;
  Address start{};
  std::uint64_t size = 0;
  std::uint64_t position = 0; ///< in the owner's memory
  std::uint64_t span = 0;     ///< the size with its padding

  /// A cell in the padding, which `free` sets.
  [[nodiscard]] Address freed_flag() const { return start + (span - 1); }
};

/// The first block of `size` bytes at or after `position`; empty if the thread's memory is full.
std::optional<Block> place_block(ThreadName owner, bool heap, std::uint64_t position, std::uint64_t size);

/// The block whose span holds `address`; empty for static memory.
std::optional<Block> block_at(Address address);

/// The global that holds `address`, in static memory or as some thread's copy, and the offset in it.
struct GlobalCell {
  const Global* global;
  std::uint64_t offset;
};
std::optional<GlobalCell> global_at(const Bytecode& program, Address address);

Value initial_value(const Bytecode& program, Address address, unsigned bits);

/// As the source would spell it: `x`, `next[3]`, `queue+8`.
std::string describe(const Bytecode& program, Address address);

} // namespace tracecount
