// Clearing a large part of a mapping, as `madvise` does. An allocator gives back megabytes of which it has
// used a few words, and a store to each would pass the limit on a run's events.
//
// So only the words that some run touches are cleared. Any other has its first value, which is 0, and no
// access of the program meets a store to it. Leaving that store out thus changes no value, no conflict and no
// race, but for those with another such call, which the kernel allows.
//
// Which words those are is an assumption of the search, kept among the cuts of its layout. A cut at the end
// of a mapping says that its shape is watched, and a word with a cut on each side may be touched. A cut
// between aligned words splits no aligned access, and at worst an unaligned one, which the manual allows of
// any plain access.
#pragma once

#include "core/automaton/interpreter/blocks.hpp"

namespace tracecount {

/// The first word from `address` on that may be touched, or else the end of its mapping. Throws
/// WrongAssumption, with an access of no bytes, if that is not watched yet.
Address next_touched_word(const Bytecode& program, const Blocks& blocks, Address address);

/// What the layout must make room for, if the access is to a watched mapping and to a word that has not been
/// touched.
std::vector<SizedAccess> untouched_words(const MemoryLayout& layout, const Blocks& blocks, Address address,
                                         std::uint64_t bytes);

} // namespace tracecount
