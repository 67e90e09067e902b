// One order of the workers for all images of a state, as far as a quick look can tell.
//
// Every order is an image, so nothing here can make a count wrong; a poor choice only merges less. Each
// worker gets a colour from the atoms that mention it, and peers are sorted by colour. Where that leaves a
// tie, the colours of those that are mentioned together are mixed in, as in colour refinement of a graph. A
// tie that stays is broken at will.
#pragma once

#include "core/search/merging/crew/orbits.hpp"

namespace tracecount {

/// An atom of a state. The role is a number that no mirror changes, such as whether a thread sleeps.
struct Part {
  Atom atom = Atom::None;
  std::uint64_t role = 0; ///< 0 if it should have no say in the order
};

/// 1 for each seat whose worker must stay.
using Pinned = IdVector<Seat, std::uint8_t>;

class NormalForm {
public:
  explicit NormalForm(Orbits& orbits) : orbits_(orbits) {}

  /// Replaces the atoms by their images under one order. False if that is the order which they have.
  bool apply(std::span<Part> parts, const Pinned& pinned = {});

private:
  /// An atom with several roles.
  struct Link {
    Atom atom;
    std::uint64_t hash;
  };

  void colour_by(std::span<const Part> parts, const Pinned& pinned);
  void sort_peers();
  void break_ties();
  void mix_linked_colours();

  Orbits& orbits_;
  IdVector<Seat, std::uint64_t> colours_;
  IdVector<Seat, std::uint64_t> mixed_;
  IdVector<Seat, std::uint8_t> is_linked_;
  std::vector<Link> links_;
  std::vector<Seat> order_;
  Reseating reseating_;
};

} // namespace tracecount
