// When a program has the same executions under a weak model as under sequential consistency.
//
// Two accesses *meet* if they conflict and are both next in some sequentially consistent state. So do a wait
// and a write that ends it, unless that write releases. The program
// is *robust* if every pair that meets is harmless:
//
// - both are seq_cst; or
// - both are operations on one mutex, or updates that acquire and release, so that the later synchronises
//   with the earlier; or
// - both are atomic accesses to the program's *loose cell*.
//
// The first two are RC11's theorem on race freedom (Lahav et al. 2017, section 8), with the observation of
// Boehm and Adve (2008) that the first race of a run can be moved so that its accesses meet. TSO and PSO lie
// between the two models. The loose cell is the only one with weak atomic accesses, in a program without
// seq_cst ones. All other communication is then within happens-before, and coherence keeps that from forming
// a cycle with the cell's own order. The values of that cell must steer nothing else, or a race could hide
// behind them.
//
// A *racing read* acquires, and meets a write that releases. A program with those may be robust too, which
// takes a check along each run (awareness.hpp). Beside them, only the second kind of pair is harmless.
//
// The sleep-set search reaches a state with each pair that meets. Where it could first take one of the two,
// the persistent set also holds the way to the other, and on that branch the first one sleeps.
#pragma once

#include "core/automaton/runs/witness.hpp"
#include "core/automaton/runs/world.hpp"

#include <span>

namespace tracecount {

/// For a search of interleavings that turns out to miss executions of its model.
[[noreturn]] inline void refute_robustness(const Automaton& automaton) {
  throw WrongAssumption(automaton.program().files.front(), WrongAssumption::Cause::NotRobust);
}

/// Whether a machine for executions stands in for that of reads-from classes.
inline bool stands_in_for_classes(const Executable& executable) {
  return executable.program.equivalence == Equivalence::ReadsFrom &&
         executable.program.assumptions.meets_classes_once;
}

[[noreturn]] inline void may_meet_class_twice(const Automaton& automaton) {
  throw WrongAssumption(automaton.program().files.front(), WrongAssumption::Cause::ClassTwice);
}

inline bool is_mutex_step(Atomic atomic) { return is_one_of(atomic, Atomic::Lock, Atomic::Unlock); }

/// Whether the code alone shows that the program is robust or has a data race.
bool is_surely_robust(const Executable& executable);
/// The same, unless it resets a lock that is in use. A search still watches for that.
bool is_robust_if_defined(const Executable& executable);

class RaceWatch {
public:
  explicit RaceWatch(Automaton& automaton, bool watches_robustness = true);

  /// Looks at the pairs that meet on the thread's next location, and on one that has just been written. True
  /// for a data race, and refutes robustness for any other pair that is not harmless.
  bool finds_race(const World& world, ThreadId thread, Location written);
  /// The race that was found last, at the end of this run.
  [[noreturn]] void report(std::span<const Turn> run);
  /// The same, at the end of a witness that leads to this world. `rank` is that of the writes which it adds.
  [[noreturn]] void report(const World& world, Witness witness, std::uint32_t rank);

private:
  bool finds_race_on(const World& world, Location cell, ThreadId newcomer);
  bool is_race(const World& world, ThreadId one, ThreadId other);
  [[nodiscard]] bool wakes_weakly(const World& world, ThreadId writer, ThreadId waiter) const;
  bool is_racing_read(const World& world, ThreadId reader, ThreadId writer);

  Automaton& automaton_;
  bool must_refute_; ///< robustness is assumed, and the code alone does not show it
  std::optional<Address> loose_cell_;
  std::array<ThreadId, 2> racers_{};
  std::vector<ThreadId> present_; ///< at the cell
};

} // namespace tracecount
