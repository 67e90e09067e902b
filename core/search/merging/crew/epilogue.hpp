// What `main` does from its first join on, for a search that has taken it out.
//
// `main` is *aloof* if each of those accesses comes after a join of every worker that has a conflicting one.
// It then steers no worker, and under every model it reads the last write in mo. So it can wait until the
// workers have stopped, and then has one run, on the final memory. The search is rid of its states and its
// view, and the workers can trade places although `main` joins them in one order.
//
// `main` need not treat them alike. So its run is tried on every image of a leaf under the mirrors, and must
// end well on each. If it does anything else, the search goes back to having it as a thread, and finds out
// for real.
#pragma once

#include "core/search/merging/crew/symmetry.hpp"
#include "core/search/merging/footprints.hpp"

namespace tracecount {

class Epilogue {
public:
  Epilogue(Automaton& automaton, Footprints& footprints, Symmetry& symmetry)
      : automaton_(automaton), footprints_(footprints), symmetry_(symmetry) {}

  /// Call it when the footprints have been rebuilt.
  void forget();

  /// The cells whose values `main` may use from this state on, with all their images.
  const std::vector<Location>& cells_used_by(StateId main);
  /// Whether it meets no fault on any image of the leaf, and also returns if the leaf is complete.
  bool ends_well(StateId main, const World& leaf, bool is_complete);

  [[nodiscard]] std::size_t bytes() const { return tried_.bytes(); }

private:
  /// The workers that have ended, and every cell.
  using Image = std::vector<Atom>;

  bool is_new(StateId main, const Image& image, bool is_complete);
  bool runs_well(StateId main, const Image& image, bool is_complete);

  Automaton& automaton_;
  Footprints& footprints_;
  Symmetry& symmetry_;
  std::map<StateId, std::vector<Location>> cells_;
  ByteTable tried_;
  std::vector<Atom> seen_;
};

} // namespace tracecount
