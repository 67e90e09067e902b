// Blocks that a parent fills for one child, and then leaves to it. A `std::thread` gets its function and its
// arguments in such *gifts*. They count as the child's own memory, and go with its name.
//
// Two children start alike if their gifts, taken in the order of allocation, agree:
//
// 1. only the child uses them, and the parent before it starts that child;
// 2. their addresses are written only to the same child's gifts, and to cells that one thread has for itself;
// 3. from the first allocation to the last start, the parent goes the same way in every run;
// 4. it writes the same to both, and gives the same argument, if a pointer to a gift is told by its place.
#pragma once

#include "core/automaton/automaton.hpp"

#include <set>

namespace tracecount {

class Gifts {
public:
  void note_state(Automaton& automaton, StateId state);
  void note_step(Automaton& automaton, Automaton::Step step);

  /// Those that fit 1, if the child's argument points to one of them.
  [[nodiscard]] std::vector<std::uint32_t> find_for(ThreadName child) const;
  /// Precondition: each of the group has been started.
  [[nodiscard]] bool start_alike(const AlikeGroup& group) const;
  [[nodiscard]] bool is_gift(const AlikeGroup& group, Location cell) const;
  /// The block, if it has been used and is the same in every run.
  [[nodiscard]] std::optional<Block> block_of(ThreadName owner, std::uint32_t number) const;

private:
  using Name = std::pair<ThreadName, std::uint32_t>; ///< of a block: its owner and number
  /// A number, or with a block the rest of a pointer into it.
  struct Word {
    std::optional<Name> block;
    std::uint64_t rest = 0;

    bool operator==(const Word&) const = default;
  };
  struct Write {
    std::uint64_t offset = 0;
    Word word;
    Atomic atomic{};
    unsigned bits = 0;

    bool operator==(const Write&) const = default;
  };
  struct Uses {
    Block block;
    bool varies = false;
    std::set<ThreadName> guests{};
    std::uint32_t children = 0;  ///< the most that its owner has had at an access
    std::vector<Write> writes{}; ///< of its owner
    std::set<Location> holders{};
  };
  struct Cell {
    std::optional<Name> block{};
    ThreadName user = ThreadName::None;
    bool is_shared = false;
  };
  /// How far a thread has got.
  struct Progress {
    ThreadName thread{};
    std::uint32_t allocations = 0;
    std::uint32_t children = 0;

    auto operator<=>(const Progress&) const = default;
  };
  struct Handover {
    Progress parent;
    Word argument;
    bool varies = false;
  };

  Word word_of(const Automaton& automaton, Value value);
  [[nodiscard]] bool is_left_to(ThreadName child, const Uses& uses) const;
  /// All that 4 compares, with the gifts of the first thread in place of its own. Empty if 1 or 2 fails.
  [[nodiscard]] std::optional<std::vector<Write>> contents(const AlikeGroup& group, std::size_t thread) const;

  std::map<Name, Uses> blocks_;
  IdVector<Location, Cell> cells_;
  std::map<ThreadName, Handover> handovers_;
  IdVector<StateId, std::uint8_t> steps_from_; ///< up to two
  std::set<Progress> forks_;                   ///< where a thread has gone two ways
};

} // namespace tracecount
