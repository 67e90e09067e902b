// Thread states that differ, but behave alike on every value that they can still read.
//
// From a node, follow each thread's automaton on the value that a cell holds now, and on every value that a
// state so reached may write to it. No run from the node leaves that part of the automaton. Within it, two
// states get one class if they make the same access and go on to the same classes. If no access tells a
// cell's values apart, then what the cell holds, and what is written to it, is left out. Two nodes with the
// same classes, sleepers and remaining cells thus run the same program, and have the same count and the same
// bugs.
//
// This costs a pass over the automaton at each node, so it pays only if that is small and many states merge.
#pragma once

#include "core/automaton/runs/world.hpp"
#include "core/search/interleaving_machine.hpp"

namespace tracecount {

class Lookalikes {
public:
  /// Teaches the automaton every step that the analysis can ask for. Empty if those are too many, if a thread
  /// can come back to a state, or if threads are spawned or make choices; the automaton should then be
  /// dropped.
  static std::optional<Lookalikes> of(Automaton& automaton);

  /// Appends the classes of the threads with their sleep bits, and the cells that matter.
  void put_key(std::string& key, const World& world, const SleepSet& asleep);

  /// The share of the keys so far in which threads in different states were alike.
  [[nodiscard]] double share_merged() const {
    return static_cast<double>(merged_) / static_cast<double>(std::max<std::uint64_t>(keys_, 1));
  }
  [[nodiscard]] std::size_t bytes() const { return classes_.bytes(); }

private:
  enum class Class : std::uint32_t { Unknown = ~0U, BeingFound = ~0U - 1 };

  struct Cell {
    std::vector<Value> values;    ///< that it holds or may come to hold
    std::vector<StateId> readers; ///< the states reached that read it
    bool idle = false;            ///< no reader tells the values apart
    bool told_apart = false;      ///< in the classification under way
  };
  struct Mark {
    bool reached = false;
    Class alike = Class::Unknown;
  };

  explicit Lookalikes(Automaton& automaton) : automaton_(&automaton) {}

  /// Finds the states and values that can be reached. Throws LimitReached if they are too many.
  void explore(const World& world);
  Cell& cell_at(const World& world, Location location);
  void classify(const World& world);
  /// Throws LimitReached on a cycle.
  Class class_of(StateId state);

  Automaton* automaton_;
  IdVector<Location, Cell> cells_;
  IdVector<StateId, Mark> marks_;
  std::vector<StateId> reached_;
  std::vector<std::pair<StateId, Value>> open_; ///< steps to take: a state, and the value that it meets
  ByteTable classes_;
  std::string signatures_; ///< of the states whose class is being found, one after the other
  std::vector<std::pair<std::uint64_t, StateId>> threads_;
  std::uint64_t keys_ = 0;
  std::uint64_t merged_ = 0;
};

} // namespace tracecount
