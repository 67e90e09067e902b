#include "core/automaton/interpreter/clearing.hpp"

namespace tracecount {
namespace {

constexpr std::uint64_t kWordBytes = 8;

bool has_cut(const MemoryLayout& layout, Shape shape, std::uint64_t offset) {
  return std::ranges::binary_search(layout.cuts, Extent{shape, offset});
}

bool may_be_touched(const MemoryLayout& layout, Shape shape, std::uint64_t word) {
  return has_cut(layout, shape, word) && has_cut(layout, shape, word + kWordBytes);
}

} // namespace

Address next_touched_word(const Bytecode& program, const Blocks& blocks, Address address) {
  const Block* block = blocks.at(address);
  if (block == nullptr || block->storage != Storage::Mapped) return address;
  const MemoryLayout& layout = program.assumptions.layout;
  const Shape shape = shape_of(*block);
  if (!has_cut(layout, shape, block->size))
    throw WrongAssumption(program.files.front(), WrongAssumption::Cause::Overlap, {{{shape, block->size}}});
  const std::uint64_t offset = raw(address) - raw(block->start);
  if (offset >= block->size) return address;
  auto cut = std::ranges::lower_bound(layout.cuts, Extent{shape, offset});
  while (cut->offset != block->size &&
         (cut->offset % kWordBytes != 0 || !may_be_touched(layout, shape, cut->offset)))
    ++cut;
  return block->start + cut->offset;
}

std::vector<SizedAccess> untouched_words(const MemoryLayout& layout, const Blocks& blocks, Address address,
                                         std::uint64_t bytes) {
  const Block* block = layout.is_plain() || raw(address) >= kBlocksStart ? nullptr : blocks.at(address);
  if (block == nullptr || !has_cut(layout, shape_of(*block), block->size)) return {};
  const Extent access = blocks.extent(address, bytes);
  std::vector<SizedAccess> words;
  for (std::uint64_t word = access.offset - access.offset % kWordBytes; word < access.end();
       word += kWordBytes)
    if (word < block->size && !may_be_touched(layout, access.shape, word))
      words.push_back({{access.shape, word, kWordBytes}});
  return words;
}

} // namespace tracecount
