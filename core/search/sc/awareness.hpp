// Whether a program with racing reads (robustness.hpp) is robust. This follows Lahav and Margalit,
// "Robustness against release/acquire semantics" (PLDI 2019), for the case that no two writes race but by
// synchronising.
//
// An event is *behind* a write if a path of po, rf, mo and fr leads from the write to it, and it *knows* the
// write if the write happens before it. A read that is behind the latest write to its cell must take that
// one, or the execution has a cycle. The model forces it to only if it knows that write.
//
// Lemma. The program is robust if no thread, when it arrives at a read or a compare-and-swap, is behind the
// latest write to that cell without knowing it.
//
// Proof. Take a least execution that has a cycle. Its last event takes a stale write, and the rest is
// sequentially consistent. That event meets the write which follows its source in mo, so it is a racing read.
// Let w be the last write to its cell that it is behind. It does not know w. The search has a run in which
// the read comes before all later writes, since a racing read neither waits nor is futile. There w is the
// latest when the thread arrives.
//
// Too little knowing, or too much being behind, only refutes what would have held. So fences are left out. A
// non-atomic access adds no path, since happens-before orders all its conflicts.
#pragma once

#include "core/search/interleaving_machine.hpp"

namespace tracecount {

/// How a thread, or the latest write to a cell, stands to the latest write to another.
struct Stance {
  using Bits = std::uint8_t;
  static constexpr Bits kBehind = 1;
  static constexpr Bits kKnows = 2;
  static constexpr Bits kHasReaderBehind = 4; ///< of a write

  ThreadId thread = ThreadId::None; ///< one of these two is None
  Location holder = Location::None;
  Location cell = Location::None;
  Bits bits = 0;

  [[nodiscard]] std::tuple<ThreadId, Location, Location> name() const { return {thread, holder, cell}; }
};

class Awareness {
public:
  /// Whether `note` could change anything.
  [[nodiscard]] bool is_moved_by(const Action& event) const;
  /// `world` is the one after the step.
  void note(const Automaton& automaton, const World& world, const World::Change& step);
  [[nodiscard]] bool may_read_stale(ThreadId thread, Location cell) const {
    return bits_of({.thread = thread}, cell) == Stance::kBehind;
  }
  [[nodiscard]] bool knows(ThreadId thread, Location cell) const {
    return (bits_of({.thread = thread}, cell) & Stance::kKnows) != 0;
  }
  [[nodiscard]] const std::vector<Stance>& stances() const { return stances_; }

private:
  // A stance without a cell names its thread or its holder.
  [[nodiscard]] std::span<const Stance> stances_of(Stance who) const;
  [[nodiscard]] Stance::Bits bits_of(Stance who, Location cell) const;
  void add(Stance who, Location cell, Stance::Bits bits);
  /// `passed` gives the bits that the first gets for those that the second has.
  void pass(Stance to, Stance from, auto passed);
  void access(ThreadId thread, const Action& event, bool writes);
  /// The writes that every thread knows matter no more.
  void forget(const Automaton& automaton, const World& world, ThreadId moved);

  std::vector<Stance> stances_; ///< by name
};

} // namespace tracecount
