// The memory that threads allocate: locals whose address is taken, the heap, and copies of thread-locals.
//
// A block's address is a hash of who allocated it, when, where and how much. So it does not depend on the
// schedule, and blocks lie so far apart that an index out of range hits no other. A thread can only come by
// an address after the same automaton has run its allocation, so the table here knows every block that is
// used.
#pragma once

#include "core/program/address.hpp"

#include <map>

namespace tracecount {

struct Block {
  // The values of `freed_flag`. Only the search for leaks needs to tell a block that is there from one that
  // is not.
  static constexpr Value kFreed = 1;
  static constexpr Value kAllocated = 2;

  ThreadName owner{};
  std::uint32_t number = 0; ///< among the owner's allocations, from 1; 0 for a thread-local
  Storage storage{};
  std::uint32_t origin =
      0; ///< the pc of the allocation, the global that a thread-local copies, or the table of a shadow
  std::uint64_t size = 0;
  Address start{};
  std::uint64_t span = 0; ///< with its padding

  bool operator==(const Block&) const = default;
  [[nodiscard]] bool is_on_heap() const {
    return is_one_of(storage, Storage::Heap, Storage::ZeroedHeap, Storage::Mapped);
  }
  /// Of a shadow. It may be an address.
  [[nodiscard]] std::uint64_t key() const { return raw(owner) << 32U | number; }
  /// A cell in the padding. Freeing the block writes it, and where it matters, allocating it does too.
  [[nodiscard]] Address freed_flag() const { return start + (span - 1); }
};

inline constexpr std::size_t kShadowTables = 7;

Shape shape_of(const Block& block);
inline Shape shape_of(const Global& global) { return Shape{raw(global.address)}; }

class Blocks {
public:
  explicit Blocks(const Bytecode& program) : program_(program) {}

  /// Gives the block its place. Throws WrongAssumption if another one is there.
  Address place(Block block, std::uint64_t alignment);
  /// The block whose span holds the address, or null.
  [[nodiscard]] const Block* at(Address address) const;

  [[nodiscard]] bool is_mortal(const Block& block) const {
    return block.storage == Storage::Stack && program_.code[Pc{block.origin}].is_mortal;
  }
  /// Whether a cell of the block holds kUninitialised until it is written.
  [[nodiscard]] bool starts_unwritten(const Block& block) const {
    return program_.finds_uninitialised && is_one_of(block.storage, Storage::Stack, Storage::Heap);
  }

  // Of any address in a block or a global.
  [[nodiscard]] Extent extent(Address address, std::uint64_t bytes) const;
  [[nodiscard]] Value initial_value(Address address, unsigned bits) const;
  /// Its name, or nothing. The bits are counted from that address on.
  [[nodiscard]] std::string bit_field_at(Address address, unsigned bit) const;
  /// As the source would spell it: `x`, `next[3]`, `node@12(T1:2).next`. The last is in the second block of
  /// thread T1, a `node` that line 12 has allocated.
  [[nodiscard]] std::string describe(Address address, PathEnd end = PathEnd::Scalar) const;
  /// Without what an edit of the program is likely to change: `node.next`.
  [[nodiscard]] std::string describe_plainly(Address address) const;
  /// The same of a whole block on the stack or the heap: `node`.
  [[nodiscard]] std::string plain_name_of(const Block& block) const;
  /// From now on, a block whose name no other has so far is described without its owner and number.
  void shorten_names();

  [[nodiscard]] const std::map<Address, Block>& all() const { return blocks_; }
  [[nodiscard]] std::size_t size() const { return blocks_.size(); }
  /// Also of blocks that were there already.
  [[nodiscard]] std::uint64_t placements() const { return placements_; }

private:
  /// Also for a thread's copy of a global.
  [[nodiscard]] std::optional<GlobalCell> global_cell(Address address) const;
  [[nodiscard]] AllocationSite site_of(const Block& block) const;
  [[nodiscard]] std::string path_in(const Block& block, const AllocationSite& site, Address address,
                                    PathEnd end) const;

  const Bytecode& program_;
  std::map<std::string, std::size_t> bearers_; ///< of each name, once names are shortened
  std::map<Address, Block> blocks_;
  std::uint64_t placements_ = 0;
};

} // namespace tracecount
