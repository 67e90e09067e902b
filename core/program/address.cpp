#include "core/program/address.hpp"

#include "core/program/values/arithmetic.hpp"
#include "core/program/values/pairs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace tracecount {

// The code is Elias gamma: as many zeros as the number has further bits, then the number.
std::optional<ThreadName> child_name(ThreadName parent, std::uint32_t earlier_children) {
  const std::uint64_t number = std::uint64_t{earlier_children} + 1;
  const std::uint64_t name = (raw(parent) << (2 * std::bit_width(number) - 1)) | number;
  constexpr unsigned kNameBits = 25;
  if (name >> kNameBits != 0) return std::nullopt;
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

std::optional<GlobalCell> global_at(const Bytecode& program, Address address) {
  const auto above = std::ranges::upper_bound(program.globals, address, {}, &Global::address);
  if (above == program.globals.begin()) return std::nullopt;
  const Global& global = *std::prev(above);
  const std::uint64_t offset = raw(address) - raw(global.address);
  return offset < global.size ? std::optional(GlobalCell{&global, offset}) : std::nullopt;
}

Value initial_value(const GlobalCell& cell, unsigned bits) {
  const std::string& image = cell.global->image;
  if (image.empty()) return cell.global->fill;
  if (bits == kPairBits)
    return handle_of({low_bits(initial_value(cell, 64), 64),
                      low_bits(initial_value({cell.global, cell.offset + 8}, 64), 64)});
  std::uint64_t value = 0;
  for (std::uint64_t byte = 0; 8 * byte < bits && cell.offset + byte < image.size(); ++byte)
    value |= std::uint64_t{static_cast<std::uint8_t>(image[cell.offset + byte])} << (8 * byte);
  return wrap(value, bits);
}

std::string path_to(const Bytecode& program, const GlobalCell& cell, PathEnd end) {
  const Global& global = *cell.global;
  if (global.type != TypeId::Unknown || global.cell_size == 0)
    return path_to(program.types, global.type, global.size, cell.offset, end);
  return fmt::format("[{}]{}", cell.offset / global.cell_size,
                     path_to(program.types, TypeId::Unknown, 0, cell.offset % global.cell_size, end));
}

} // namespace tracecount
