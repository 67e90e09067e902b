#include "core/automaton/interpreter/blocks.hpp"

#include "core/automaton/action.hpp"
#include "core/support/mix.hpp"

#include <fmt/core.h>

#include <bit>

namespace tracecount {
namespace {

/// These follow the tables in core/c/runtime/primitives.h.
constexpr auto kShadowNames = std::to_array<std::string_view>(
    {"<whether a thread can be joined>", "<end of a thread>", "<waiters on an atomic>", "<freed blocks>",
     "<lock of an atomic>", "<waiters on a futex>", "<request to cancel>"});
static_assert(kShadowNames.size() == kShadowTables);

} // namespace

Shape shape_of(const Block& block) {
  return Shape{mix(mix(block.size) + block.origin * std::uint64_t{8} + raw(block.storage))};
}

Address Blocks::place(Block block, std::uint64_t alignment) {
  constexpr std::uint64_t kMallocsAlignment = 16;
  ++placements_;
  block.span = std::bit_ceil(std::max({block.size + 1, alignment, kMallocsAlignment}));
  const std::uint64_t hash = mix(mix(raw(shape_of(block)) + program_.assumptions.layout.salt) +
                                 (raw(block.owner) << 32U | block.number));
  const std::uint64_t first = block.storage == Storage::Mapped ? kMappingsStart : kBlocksStart;
  block.start = Address{first + (hash % first & ~(block.span - 1))};
  const auto above = blocks_.upper_bound(block.freed_flag());
  if (above == blocks_.begin() || std::prev(above)->second.freed_flag() < block.start)
    blocks_.emplace_hint(above, block.start, block);
  else if (std::prev(above)->second != block)
    throw WrongAssumption(program_.files.front(), WrongAssumption::Cause::Collision);
  return block.start;
}

const Block* Blocks::at(Address address) const {
  if (!is_among_blocks(address)) return nullptr;
  const auto above = blocks_.upper_bound(address);
  return above == blocks_.begin() || std::prev(above)->second.freed_flag() < address
             ? nullptr
             : &std::prev(above)->second;
}

std::optional<GlobalCell> Blocks::global_cell(Address address) const {
  const Block* block = at(address);
  if (block == nullptr) return global_at(program_, address);
  if (block->storage != Storage::ThreadLocal) return std::nullopt;
  return GlobalCell{&program_.globals[GlobalId{block->origin}], raw(address) - raw(block->start)};
}

Extent Blocks::extent(Address address, std::uint64_t bytes) const {
  if (const Block* block = at(address)) return {shape_of(*block), raw(address) - raw(block->start), bytes};
  const GlobalCell cell = global_at(program_, address).value();
  return {shape_of(*cell.global), cell.offset, bytes};
}

Value Blocks::initial_value(Address address, unsigned bits) const {
  if (const std::optional<GlobalCell> cell = global_cell(address))
    return tracecount::initial_value(*cell, bits);
  const Block& block = *at(address);
  return starts_unwritten(block) && address != block.freed_flag() ? kUninitialised : 0;
}

AllocationSite Blocks::site_of(const Block& block) const {
  const std::vector<AllocationSite>& sites = program_.allocation_sites;
  const auto site = std::ranges::lower_bound(sites, Pc{block.origin}, {}, &AllocationSite::pc);
  if (site != sites.end() && site->pc == Pc{block.origin}) return *site;
  return {.name = block.is_on_heap() ? "heap" : "stack"};
}

void Blocks::shorten_names() {
  bearers_.clear();
  for (const Global& global : program_.globals) ++bearers_[global.name];
  for (const auto& [start, block] : blocks_)
    if (!is_one_of(block.storage, Storage::ThreadLocal, Storage::Shadow)) ++bearers_[site_of(block).name];
}

std::string Blocks::describe(Address address, PathEnd end) const {
  const Block* block = at(address);
  const std::optional<GlobalCell> cell = global_cell(address);
  if (block == nullptr)
    return cell ? cell->global->name + path_to(program_, *cell, end)
                : fmt::format("address {:#x}", raw(address));
  if (block->storage == Storage::Shadow) return std::string(kShadowNames.at(block->origin));
  const std::string path = spawn_path(block->owner);
  const std::string owner = path.empty() ? "main" : "T" + path;
  if (cell) return fmt::format("{}({}){}", cell->global->name, owner, path_to(program_, *cell, end));
  const AllocationSite site = site_of(*block);
  const auto bearers = bearers_.find(site.name);
  const bool is_unique = bearers != bearers_.end() && bearers->second == 1;
  return site.name + (is_unique ? "" : fmt::format("({}:{})", owner, block->number)) +
         path_in(*block, site, address, end);
}

std::string Blocks::describe_plainly(Address address) const {
  const Block* block = at(address);
  if (const std::optional<GlobalCell> cell = global_cell(address))
    return cell->global->name + path_to(program_, *cell, PathEnd::Scalar);
  if (block == nullptr || block->storage == Storage::Shadow) return describe(address);
  return plain_name_of(*block) + path_in(*block, site_of(*block), address, PathEnd::Scalar);
}

std::string Blocks::bit_field_at(Address address, unsigned bit) const {
  if (const std::optional<GlobalCell> cell = global_cell(address))
    return tracecount::bit_field_at(program_.types, cell->global->type, cell->global->size,
                                    8 * cell->offset + bit);
  const Block& block = *at(address);
  if (block.storage == Storage::Shadow || address == block.freed_flag()) return "";
  return tracecount::bit_field_at(program_.types, site_of(block).type, block.size,
                                  8 * (raw(address) - raw(block.start)) + bit);
}

std::string Blocks::plain_name_of(const Block& block) const {
  const std::string name = site_of(block).name;
  return name.substr(0, name.find('@'));
}

std::string Blocks::path_in(const Block& block, const AllocationSite& site, Address address,
                            PathEnd end) const {
  if (address == block.freed_flag()) return ".lifetime";
  return path_to(program_.types, site.type, block.size, raw(address) - raw(block.start), end);
}

} // namespace tracecount
