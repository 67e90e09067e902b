// Thread states that differ, but behave alike on every value that they can still read.
//
// From a node, follow each thread's automaton on the value that a cell holds now, and on every value that a
// state so reached may write to it. Within that part, two states get one class if they make the same access
// and go on to the same classes. If no access tells a cell's values apart, then what the cell holds, and what
// is written to it, is left out.
//
// Lemma. Two nodes with the same classes, sleepers and remaining cells have the same count, bugs and
// findings, if
//
// 1. a read takes the latest value, and executions are told apart by conflicts alone (`try_on`);
// 2. no thread has a name, starts another, chooses or spins, and no ending shows a cell (`try_on`);
// 3. the part is closed: each state in it has been followed on each value in it (`explore`);
// 4. no thread can come back to a state, so that classes are well founded (`class_of`);
// 5. a class fixes the kind of event, its cell, and for each value whether it waits, reads or writes, what it
//    writes, and the next class (`class_of`, which compares whole signatures).
//
// Proof. By 3 no run leaves the part. Match the threads by class; by 5 and induction, each run from the one
// node is a run from the other with the same conflicts and the same end. `learn_all_steps` has met all their
// steps.
//
// This costs a pass over the automaton at each node, so it pays only if that is small and many states merge.
#pragma once

#include "core/search/merging/short_cut.hpp"
#include "core/search/sc/sc_machine.hpp"

namespace tracecount {

class Lookalikes final : public ShortCut<ScMachine> {
public:
  static Pointer try_on(Ground<ScMachine>& ground, Precedent precedent);
  explicit Lookalikes(Automaton& automaton) : automaton_(&automaton) {}

  bool begin_pass() override {
    merged_ = 0;
    return true;
  }
  /// Appends the classes of the threads with their sleep bits, and the cells that matter.
  bool put_key(std::string& key, const World& world, const SleepSet& asleep) override;
  /// Each searcher numbers the classes as it meets them.
  [[nodiscard]] bool can_be_shared() const override { return false; }
  [[nodiscard]] std::string terms() const override;
  bool accepts(std::string_view terms) override { return this->terms().starts_with(terms); }
  void add_used(Mechanisms& used) const override {
    if (merged_ != 0) used.insert(Mechanism::Lookalikes);
  }
  [[nodiscard]] std::size_t bytes() const override { return classes_.bytes(); }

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

  /// Teaches the automaton every step that the analysis can ask for. False if those are too many, or if a
  /// thread can come back to a state.
  bool learn_all_steps();
  /// Whether many nodes of some random runs have lookalikes.
  bool are_common();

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
  std::uint64_t merged_ = 0; ///< keys in which threads in different states were alike
};

} // namespace tracecount
