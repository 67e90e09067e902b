// Names of threads and of memory. Both come from the creator's name and its own counter, so they do not
// depend on the schedule.
//
// Addresses have 47 bits, as on x86-64. Functions and globals lie in the lowest quarter, the blocks of `mmap`
// in the next, and all others that threads allocate in the upper half
// (core/automaton/interpreter/blocks.hpp).
#pragma once

#include "core/program/bytecode.hpp"

#include <optional>

namespace tracecount {

/// Empty if the name would be too long.
std::optional<ThreadName> child_name(ThreadName parent, std::uint32_t earlier_children);

/// The spawn numbers, from 1, that lead from the first thread to the named one, as in `2.1`.
std::string spawn_path(ThreadName name);

inline constexpr std::uint64_t kFunctionsStart = std::uint64_t{1} << 24U; ///< below lies the null page
inline constexpr std::uint64_t kGlobalsStart = std::uint64_t{1} << 28U;
inline constexpr std::uint64_t kMappingsStart = std::uint64_t{1} << 45U;
inline constexpr std::uint64_t kBlocksStart = std::uint64_t{1} << 46U;
inline constexpr std::uint64_t kLargestBlock = std::uint64_t{4} << 20U;
inline constexpr std::uint64_t kLargestMapping = std::uint64_t{64} << 30U;

constexpr bool is_among_blocks(Address address) {
  return raw(address) >= kMappingsStart && raw(address) < 2 * kBlocksStart;
}

/// C++ takes a pointer to a member for a virtual one if its lowest bit is set, and other code keeps tags
/// there.
inline constexpr std::uint64_t kFunctionAlignment = 16;
constexpr Address function_address(FunctionId function) {
  return Address{kFunctionsStart + kFunctionAlignment * raw(function)};
}
inline std::optional<FunctionId> function_at(const Bytecode& program, Value address) {
  const std::uint64_t offset = static_cast<std::uint64_t>(address) - kFunctionsStart;
  if (offset % kFunctionAlignment != 0 || offset / kFunctionAlignment >= program.functions.size())
    return std::nullopt;
  return make_id<FunctionId>(offset / kFunctionAlignment);
}
/// Empty if it is computed.
inline std::optional<FunctionId> function_named_by(const Bytecode& program, const Operand& operand) {
  return operand.is_constant() ? function_at(program, operand.value) : std::nullopt;
}
constexpr Address operator+(Address address, std::uint64_t offset) { return Address{raw(address) + offset}; }

/// The global that holds `address`, and the offset in it.
struct GlobalCell {
  const Global* global;
  std::uint64_t offset;
};
std::optional<GlobalCell> global_at(const Bytecode& program, Address address);

Value initial_value(const GlobalCell& cell, unsigned bits);

/// What follows the global's name when the source spells the cell: nothing, `[3]` or `.tail`.
std::string path_to(const Bytecode& program, const GlobalCell& cell, PathEnd end);

} // namespace tracecount
