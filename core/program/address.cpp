#include "core/program/address.hpp"

#include "core/program/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace tracecount {
namespace {

constexpr unsigned kPositionBits = 25;
constexpr unsigned kMantissaBits = 9;
constexpr unsigned kExponentShift = kPositionBits + kMantissaBits;
constexpr unsigned kHeapShift = kExponentShift + 4;
constexpr unsigned kOwnerShift = kHeapShift + 1;

std::uint64_t span_of(std::uint64_t size) { return std::bit_ceil(std::max<std::uint64_t>(2 * size, 16)); }

} // namespace

// The code is Elias gamma: as many zeros as the number has further bits, then the number.
std::optional<ThreadName> child_name(ThreadName parent, std::uint32_t earlier_children) {
  const std::uint64_t number = std::uint64_t{earlier_children} + 1;
  const std::uint64_t name = (raw(parent) << (2 * std::bit_width(number) - 1)) | number;
  if (name >> (64 - kOwnerShift) != 0) return std::nullopt;
  return make_id<ThreadName>(name);
}

std::string spawn_path(ThreadName name) {
  std::string path;
  for (auto left = static_cast<unsigned>(std::bit_width(raw(name))) - 1; left > 0 && left < 64;) {
    const std::uint64_t rest = low_bits(static_cast<Value>(name), left);
    const unsigned zeros = left - static_cast<unsigned>(std::bit_width(rest));
    if (2 * zeros + 1 > left) break;
    left -= 2 * zeros + 1;
    path += fmt::format("{}{}", path.empty() ? "" : ".", rest >> left);
  }
  return path;
}

std::optional<Block> place_block(ThreadName owner, bool heap, std::uint64_t position, std::uint64_t size) {
  if (size > kLargestBlock) return std::nullopt;
  std::uint64_t exponent = 0;
  for (; size >> kMantissaBits != 0; ++exponent) size = (size + 1) / 2;
  const std::uint64_t span = span_of(size << exponent);
  position = (position + span - 1) / span * span;
  if (position + span > kThreadMemory) return std::nullopt;
  return block_at(Address{raw(owner) << kOwnerShift | std::uint64_t{heap} << kHeapShift |
                          exponent << kExponentShift | size << kPositionBits | position});
}

std::optional<Block> block_at(Address address) {
  const std::uint64_t bits = raw(address);
  if (bits >> kOwnerShift == 0) return std::nullopt;
  const auto field = [&](unsigned shift, unsigned width) {
    return low_bits(static_cast<Value>(bits >> shift), width);
  };
  Block block;
  block.owner = make_id<ThreadName>(bits >> kOwnerShift);
  block.heap = field(kHeapShift, 1) != 0;
  block.size = field(kPositionBits, kMantissaBits) << field(kExponentShift, 4);
  block.span = span_of(block.size);
  block.start = Address{bits & ~(block.span - 1)};
  block.position = raw(block.start) % kThreadMemory;
  return block;
}

std::optional<GlobalCell> global_at(const Bytecode& program, Address address) {
  if (const std::optional<Block> block = block_at(address)) {
    if (block->position >= program.thread_local_bytes) return std::nullopt;
    for (const Global& global : program.globals)
      if (global.thread_offset != 0 && global.thread_offset == block->position)
        return GlobalCell{&global, raw(address) - raw(block->start)};
    return std::nullopt;
  }
  const auto above = std::ranges::upper_bound(program.globals, address, {}, &Global::address);
  if (above == program.globals.begin()) return std::nullopt;
  const Global& global = *std::prev(above);
  const std::uint64_t offset = raw(address) - raw(global.address);
  return offset < global.size ? std::optional(GlobalCell{&global, offset}) : std::nullopt;
}

Value initial_value(const Bytecode& program, Address address, unsigned bits) {
  const std::optional<GlobalCell> cell = global_at(program, address);
  if (!cell) return 0;
  const std::string& image = cell->global->image;
  if (image.empty()) return cell->global->fill;
  std::uint64_t value = 0;
  for (std::uint64_t byte = 0; 8 * byte < bits && cell->offset + byte < image.size(); ++byte)
    value |= std::uint64_t{static_cast<std::uint8_t>(image[cell->offset + byte])} << (8 * byte);
  return wrap(value, bits);
}

std::string describe(const Bytecode& program, Address address) {
  const auto plus = [](std::uint64_t offset) { return offset == 0 ? "" : fmt::format("+{}", offset); };
  if (const std::optional<GlobalCell> cell = global_at(program, address)) {
    const Global& global = *cell->global;
    if (global.cell_size == 0) return global.name + plus(cell->offset);
    return fmt::format("{}[{}]{}", global.name, cell->offset / global.cell_size,
                       plus(cell->offset % global.cell_size));
  }
  const std::optional<Block> block = block_at(address);
  if (!block) return fmt::format("address {:#x}", raw(address));
  const std::string path = spawn_path(block->owner);
  return fmt::format("{}({}:{}){}", block->heap ? "heap" : "stack", path.empty() ? "main" : "T" + path,
                     block->position,
                     address == block->freed_flag() ? ".freed" : plus(raw(address) - raw(block->start)));
}

} // namespace tracecount
