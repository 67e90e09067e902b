// What it means to swap two workers, learned from their steps.
//
// Worker 0 of a queue lock writes `tail = &node[0]` where worker 1 writes `tail = &node[1]`. We pair their
// first states, and then follow each step that the automaton has met with its partner's. That pairs the
// locations that the two access and the values that they write. Any third worker starts paired with itself,
// and its step on reading `&node[0]` is paired with the one on reading `&node[1]`. No analysis of the code is
// needed, and the values may be numbers, pointers, or bits of a mask.
//
// Lemma. If a mirror takes one node to another, the runs below the two correspond, event for event and with
// the same conflicts, for as long as they make steps that it has followed. It *holds* while
//
// 1. the pairing is its own inverse, and never changes (`pair`);
// 2. paired states have events of one kind, width and memory order that name no thread, and stop in the same
//    way (`are_alike`, `fault_in`); under a bound, they wait alike (`Waiting::are_alike`);
// 3. they access paired cells, and write and expect paired values (`pair_states`);
// 4. an access that waits on a value, or keeps a part of it, has a cell whose values are their own partners
//    (`pair_states`, `pair_values`);
// 5. on paired values they have the same effect, write paired values and go to paired states (`follow`).
//
// Proof. By induction on the run. A machine looks at cells and values only to compare them, and through
// `effect_of`; 3 and 4 cover the values for which it asks that and makes no step.
//
// Where a value's partner is a guess, a wrong one breaks the mirror and nothing else.
#pragma once

#include "core/search/merging/crew/atoms.hpp"

namespace tracecount {

/// What `main` has left in each cell that it wrote before its first join.
using Preparations = IdVector<Location, std::optional<Value>>;

/// Whether two events differ at most in their cells and values. Those that name a thread never are.
bool are_alike(const Action& one, const Action& other);

/// Where and why a thread has failed; empty if it has not.
std::string fault_in(Automaton& automaton, StateId state);

class Mirror {
public:
  struct PairedValues {
    Location location{};
    Value value = 0;
    Location partner{};
    Value partners_value = 0;
  };
  /// Two mirrors of the same workers can differ only in these, by a guess. Checkpoints store this.
  struct Terms {
    std::vector<PairedValues> values;
    bool has_guessed_idly = false;
  };

  Mirror(Automaton& automaton, Atoms& atoms, const Preparations& prepared)
      : automaton_(&automaton), atoms_(&atoms), prepared_(&prepared) {}

  [[nodiscard]] bool holds() const { return holds_; }
  void refute() { holds_ = false; }
  /// Whether it has had to pair something that no step had shown it.
  [[nodiscard]] bool has_guessed_idly() const { return has_guessed_idly_; }

  void pair_states(StateId one, StateId other);
  /// Of a worker. Makes the automaton meet the partner's step.
  void follow(const Automaton::Step& step);

  /// A location that no worker has accessed stays as it is, with its values. No image ever changes.
  Atom image(Atom atom) {
    return images_.has(atom) && images_[atom] != Atom::None ? images_[atom] : image_of_unpaired(atom);
  }

  [[nodiscard]] Terms terms() const;
  /// Makes the other's pairs its own, as it would a guess. False if it has paired one of them otherwise.
  bool accepts(const Terms& other);

  [[nodiscard]] std::size_t bytes() const { return images_.capacity() * sizeof(Atom); }

private:
  /// The values of a *rigid* cell matter to more than equality and the steps, as those of a semaphore do.
  struct Cell {
    bool is_rigid = false;
    bool has_moved_value = false;
  };

  [[nodiscard]] bool is_paired(Atom atom) const { return images_.has(atom) && images_[atom] != Atom::None; }
  Atom image_of_unpaired(Atom atom);
  void pair(Atom one, Atom other);
  void pair_values(Location location, Value value, Location partner, Value partners_value);
  Value partner_of(Location location, Value value);
  [[nodiscard]] Value first_value(Location location) const;

  Automaton* automaton_;
  Atoms* atoms_;
  const Preparations* prepared_;
  IdVector<Atom, Atom> images_;
  IdVector<Location, Cell> cells_;
  bool holds_ = true;
  bool has_guessed_idly_ = false;
};

} // namespace tracecount
