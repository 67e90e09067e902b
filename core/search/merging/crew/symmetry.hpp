// The mirrors that hold among the workers of a program, and a normal form under them.
//
// Any product of mirrors keeps the count, so the normal form need only be the same *mostly*. It fills the
// places of a team of interchangeable workers one by one. Each worker that is left is tried in the next
// place, and the atoms are then hashed without regard to the order of the later places. The worker with the
// rarest hash, and then the least, gets the place.
#pragma once

#include "core/search/merging/crew/mirror.hpp"

#include <span>

namespace tracecount {

class Symmetry {
public:
  /// An atom of a state. The role is a number that no mirror changes, such as whether a thread sleeps.
  struct Part {
    Atom atom = Atom::None;
    std::uint64_t role = 0; ///< 0 if it should have no say in the normal form
  };

  /// The workers are the threads that `main` has been seen to start.
  explicit Symmetry(Automaton& automaton);
  Symmetry(const Symmetry&) = delete;
  Symmetry& operator=(const Symmetry&) = delete;
  ~Symmetry() = default;

  Atoms& atoms() { return atoms_; }
  ThreadId owner_of(StateId state);

  /// Follows the automaton's new steps. False if a mirror has broken since the last call, so that what was
  /// merged under it is void.
  bool catch_up();

  /// Also an image that is asked for between two calls of `catch_up` can break a mirror.
  [[nodiscard]] bool is_whole() const {
    return std::ranges::all_of(swaps_held_, [](const Swap& each) { return each.mirror.holds(); });
  }

  /// Whether the two have the same mirrors. Precondition: their automata number things alike.
  [[nodiscard]] bool agrees_with(const Symmetry& other) const;

  void normalise(std::span<Part> parts);
  /// All mirrors that a normal form may apply. With guessed values, one need not be a product of others.
  [[nodiscard]] const std::vector<Mirror*>& generators() const { return generators_; }

  /// Of the normal forms so far: how many differed from their state.
  [[nodiscard]] std::uint64_t swaps() const { return swaps_; }
  [[nodiscard]] std::size_t bytes() const;

private:
  struct Swap {
    std::size_t first = 0; ///< these two in `starts_`
    std::size_t second = 0;
    Mirror mirror;
    std::size_t steps_followed = 0;
  };
  struct Place {
    std::vector<Mirror*> with_later{};      ///< swaps it with each later place of its team
    std::vector<Mirror*> among_later{};     ///< generates the orders of all later places
    IdVector<Atom, std::uint64_t> hashes{}; ///< equal for atoms that those orders connect; 0 if not yet known
    /// For each atom, its hash and those of its images under `with_later`; likewise.
    std::vector<std::uint64_t> rows{};
  };

  [[nodiscard]] Swap make_swap(std::size_t first, std::size_t second);
  void note_preparations();
  bool follow_all();
  void form_teams();
  std::uint64_t hash_of(Place& place, Atom atom) const;
  void fill_row(Place& place, Atom atom) const;

  Automaton& automaton_;
  Atoms atoms_;
  IdVector<StateId, std::optional<ThreadId>> owners_;
  Preparations prepared_;
  std::size_t steps_noted_ = 0;
  std::vector<StateId> starts_;
  std::vector<Swap> swaps_held_;
  std::vector<Place> places_;
  std::vector<Mirror*> generators_;
  std::vector<std::uint64_t> scores_;
  std::uint64_t swaps_ = 0;
};

} // namespace tracecount
