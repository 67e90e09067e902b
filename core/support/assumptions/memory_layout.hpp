// Which bytes form a cell. Memory is bytes, but the engines know only whole cells, so two accesses must be to
// the same cell or to disjoint ones. By default each access is to the cell that it spans. Where accesses
// overlap otherwise, the layout cuts the plain ones into pieces at each other's ends, and keeps the atomic
// ones whole.
//
// No analysis of types finds these places. An automaton meets them as it runs, and the search then starts
// again with a finer layout (core/automaton/settle.hpp).
#pragma once

#include <cstdint>
#include <vector>

namespace tracecount {

/// Objects with one layout: a global, or the blocks of one size from one place in the code.
enum class Shape : std::uint64_t {};

struct Extent {
  Shape shape{};
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;

  auto operator<=>(const Extent&) const = default;
  [[nodiscard]] std::uint64_t end() const { return offset + bytes; }
  [[nodiscard]] bool overlaps(const Extent& other) const {
    return shape == other.shape && offset < other.end() && other.offset < end();
  }
};

struct SizedAccess {
  Extent extent;
  bool atomic = false;

  auto operator<=>(const SizedAccess&) const = default;
};

/// Checkpoints store this, field by field.
struct MemoryLayout {
  std::vector<Extent> cuts;   ///< sorted, and of 0 bytes: no cell reaches across one, unless it is whole
  std::vector<Extent> wholes; ///< sorted and disjoint
  std::uint32_t salt = 0;     ///< of the hash that places blocks

  bool operator==(const MemoryLayout&) const = default;
  [[nodiscard]] bool is_plain() const { return cuts.empty(); }
  [[nodiscard]] bool is_well_formed() const;

  /// The cell that holds the first byte of the access. Only a whole one can have bytes outside the access.
  [[nodiscard]] Extent first_cell(const Extent& access) const;
  /// Makes room for these accesses. False if atomic ones then chain up to a size that no cell can have.
  bool refine(const std::vector<SizedAccess>& accesses);
};

} // namespace tracecount
