#include "core/support/assumptions/memory_layout.hpp"

#include <algorithm>

namespace tracecount {

Extent MemoryLayout::first_cell(const Extent& access) const {
  const Extent first_byte{access.shape, access.offset, 1};
  const auto whole = std::ranges::upper_bound(wholes, Extent{access.shape, access.offset, ~std::uint64_t{0}});
  if (whole != wholes.begin() && std::prev(whole)->overlaps(first_byte)) return *std::prev(whole);
  const auto cut = std::ranges::upper_bound(cuts, first_byte);
  const bool is_cut = cut != cuts.end() && cut->shape == access.shape && cut->offset < access.end();
  return {access.shape, access.offset, (is_cut ? cut->offset : access.end()) - access.offset};
}

bool MemoryLayout::refine(const std::vector<SizedAccess>& accesses) {
  for (const auto& [extent, atomic] : accesses) {
    cuts.insert(cuts.end(), {{extent.shape, extent.offset}, {extent.shape, extent.end()}});
    if (atomic) wholes.push_back(extent);
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  std::ranges::sort(wholes);
  std::vector<Extent> joined;
  for (const Extent& whole : wholes) {
    if (joined.empty() || !joined.back().overlaps(whole)) joined.push_back(whole);
    joined.back().bytes = std::max(joined.back().end(), whole.end()) - joined.back().offset;
  }
  wholes = std::move(joined);
  return is_well_formed();
}

bool MemoryLayout::is_well_formed() const {
  return std::ranges::is_sorted(cuts) && std::ranges::is_sorted(wholes) &&
         std::ranges::all_of(cuts, [](const Extent& cut) { return cut.bytes == 0; }) &&
         std::ranges::all_of(wholes,
                             [](const Extent& whole) { return whole.bytes <= 8 || whole.bytes == 16; });
}

} // namespace tracecount
