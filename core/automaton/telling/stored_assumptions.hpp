// A search's assumptions as a schedule file keeps them. They decide what the steps are, so a replay must
// start from them. Robustness is left out, since a replay uses no machine.
//
// A Shape holds the address of a global or the pc of an allocation, and nearly every edit moves those. So an
// object is stored by what the source calls it.
#pragma once

#include "core/automaton/interpreter/blocks.hpp"
#include "tracecount/names.hpp"

#include <array>

namespace tracecount {

struct StoredExtent {
  enum class List : std::uint8_t { Cuts, Wholes, Contested };

  List list{};
  std::optional<Storage> storage{}; ///< empty for a global
  std::string name{};
  std::size_t namesakes = 0; ///< the globals or allocations of that name that come before it in the program
  std::uint64_t size = 0;
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};

struct StoredAssumptions {
  std::vector<StoredExtent> extents;
  std::uint32_t salt = 0;
  bool is_restoring = false;
};

/// The program's assumptions, as far as they are about globals and of these blocks.
StoredAssumptions store_assumptions(const Bytecode& program, const Blocks& blocks);
/// It leaves out the objects that the program no longer has.
Assumptions restore_assumptions(const Bytecode& program, const StoredAssumptions& stored);

/// Each starts with kAssume, and has tabs between its fields.
std::string to_lines(const StoredAssumptions& stored);

// Files keep these names.
inline constexpr std::string_view kAssume = "assume ";
inline constexpr auto kStoredLists =
    std::to_array<Named<StoredExtent::List>>({{"cut", StoredExtent::List::Cuts},
                                              {"whole", StoredExtent::List::Wholes},
                                              {"contested", StoredExtent::List::Contested}});
inline constexpr auto kStoredStorages =
    std::to_array<Named<std::optional<Storage>>>({{"global", std::nullopt},
                                                  {"stack", Storage::Stack},
                                                  {"heap", Storage::Heap},
                                                  {"zeroed-stack", Storage::ZeroedStack},
                                                  {"zeroed-heap", Storage::ZeroedHeap},
                                                  {"thread-local", Storage::ThreadLocal},
                                                  {"shadow", Storage::Shadow},
                                                  {"mapped", Storage::Mapped}});

} // namespace tracecount
