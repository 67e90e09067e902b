// Spawned threads that can trade places. A state holds its thread's name, so two workers of a C program are
// never in the same state, even if they run the same code.
//
// Call two states *twins* if they differ only in that name, and belong to threads whose code never uses it
// (core/program/analyses/anonymity.hpp). Another thread can then tell them apart only by joining one of them.
// Suppose that only `main` joins, and that its next events are a *row* of joins: it ignores their results,
// and does nothing between them but read memory that no one else can write. Those events conflict with
// nothing, and whatever follows them comes after all threads of the row. So if two of these threads swap
// their states, the executions below the node correspond one to one, and so do its bugs. Their names can be
// left out of its key.
#pragma once

#include "core/program/analyses/anonymity.hpp"
#include "core/search/interleaving_machine.hpp"

#include <boost/container/flat_set.hpp>

namespace tracecount {

/// Stands for a thread in a key: an even number, plus 1 if it sleeps.
using ThreadCode = std::uint64_t;

class Twins {
public:
  /// Empty if the program has none.
  static std::optional<Twins> of(Automaton& automaton);

  /// Gives the twins in the row ahead equal codes. `codes` has one for each thread of the world.
  void drop_names(const World& world, std::vector<ThreadCode>& codes);

  /// Makes the automaton meet each step that it has met for a twin. `memo` reads footprints off those steps,
  /// so a node that it skips for its twin's sake must have taught it the same.
  void mirror_steps();

  [[nodiscard]] std::size_t bytes() const;

private:
  /// A state without its name.
  enum class Shape : std::uint32_t { Unknown = ~0U, Named = ~0U - 1 };

  struct Row {
    std::vector<ThreadId> threads{};
    std::vector<std::pair<Location, Value>> reads{}; ///< it is the row for as long as these hold
    bool reads_unmet_cell = false; ///< it then also needs that the automaton meets no new cell
    std::size_t cells = 0;         ///< that the automaton had met
  };
  struct Family {
    boost::container::flat_set<StateId> states;
    boost::container::flat_set<Value> values; ///< on which one of them has made a step
  };

  Twins(Automaton& automaton, Anonymity anonymity);

  Shape shape_of(StateId state);
  const Row& row_ahead(const World& world);
  Row find_row(const World& world, StateId main);

  Automaton* automaton_;
  Anonymity anonymity_;
  boost::container::flat_set<ThreadName> early_children_; ///< of `main`; no others count as twins
  IdVector<StateId, Shape> shapes_;
  ByteTable shape_ids_;
  boost::unordered_flat_map<std::uint32_t, Row> rows_; ///< the latest for each state of `main`
  IdVector<Shape, Family> families_;
  std::size_t steps_mirrored_ = 0;
};

} // namespace tracecount
