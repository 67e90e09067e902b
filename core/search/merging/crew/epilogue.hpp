// What `main` does from its first join on, on every image of a leaf.
//
// `main` need not treat the workers alike, and a leaf stands for all its images. So `main` must stop on each
// of them *in the same way* as on the leaf itself. There are n! of them for n peers, but it looks at one
// worker after the other. A *branch* is thus a state of `main`, an image, and the seats that it has
// *decided*; it stands for all orders of the other seats. When `main` comes to read something that those
// orders change, the branch splits over one more seat. Branches that differ only in the order of the
// undecided workers, or in cells that `main` has done with, are tried once. To sum up a result of each worker
// then takes 2^n branches.
//
// The split loses no image, since each order of the undecided seats is one swap and then an order of the rest
// (orbits.hpp). Which cells `main` has done with is for its footprints to say, and they are checked as
// always.
#pragma once

#include "core/search/merging/crew/normal_form.hpp"
#include "core/search/merging/crew/symmetry.hpp"
#include "core/search/merging/endings.hpp"
#include "core/search/merging/footprints.hpp"

#include <boost/container/flat_set.hpp>

namespace tracecount {

class Epilogue {
public:
  /// `endings` may be null.
  Epilogue(Automaton& automaton, Footprints& footprints, Symmetry& symmetry, Endings* endings);

  /// Call it when the footprints have been rebuilt, or the workers have new seats.
  void forget();

  /// The cells whose values `main` may use from this state on, or an ending may show, with all their images;
  /// sorted.
  const std::vector<Location>& cells_used_by(StateId main);

  /// Puts `main` back into a world in which no one else can move, and runs it for as long as it can. `passed`
  /// gets its state before each event. False if it comes to start a thread, to choose or to spin.
  bool run(World& world, StateId main, std::vector<StateId>& passed);

  /// From then on there may be branches to try. `end` is what `run` has made of the leaf. If that `is_shown`,
  /// the images must also agree on its ending.
  void require_same_end(StateId main, const World& leaf, const World& end, bool is_shown);
  [[nodiscard]] bool has_branches() const { return !branches_.empty(); }
  /// False if `main` stops in another way on some image.
  bool try_some_branches();

  [[nodiscard]] std::size_t bytes() const;

private:
  /// What the branches of one leaf share.
  struct Trial {
    World leaf;
    std::string end; ///< the way in which `main` stops
    std::vector<std::pair<Location, Value>> shown;
    /// The orbits of the cells, and of the workers' first states, on which the images differ.
    boost::container::flat_set<Orbits::Id> varying;
    std::size_t number = 0; ///< equal for equal ends, and equal contents outside those orbits
  };
  struct Branch {
    std::shared_ptr<const Trial> trial;
    StateId main = StateId::Absent;
    std::vector<Atom> image; ///< the contents of the varying cells, and the varying workers that have ended
    Pinned decided;
    boost::container::flat_map<Location, Value> written{}; ///< by `main`
    std::size_t events = 0;
  };
  /// A seat that must be decided before `main` can go on.
  struct Doubt {
    Seat seat{};
    bool asks_who = false; ///< who comes to that seat; otherwise where its worker goes
  };
  enum class Progress : std::uint8_t { Moved, Stopped, Doubts, Strays };

  /// Null for a thread without peers.
  [[nodiscard]] const Sitter* sitter_of(ThreadId thread) const;
  /// The cell of a value, or the first state of a worker.
  Atom subject_of(Atom atom);
  /// The place in the image of what it has about the subject, or its end. Empty, with `doubt_` set, if the
  /// undecided seats matter.
  std::optional<std::size_t> look_at(const Branch& branch, Atom subject);
  std::optional<Value> value_in(const Branch& branch, Location cell);
  std::string end_in(StateId main);

  Progress move(Branch& branch, Value read);
  Progress join(Branch& branch, const Action& action);
  Progress advance(Branch& branch);
  /// Of a branch in which `main` has stopped.
  Progress compare_end(const Branch& branch);
  bool waits_on_every_image(Branch branch);
  bool ends_alike(Branch branch);
  void split(const Branch& branch, Doubt doubt);
  bool is_needed(StateId main, Location cell);
  bool is_new(const Branch& branch);

  Automaton& automaton_;
  Footprints& footprints_;
  Symmetry& symmetry_;
  Endings* endings_;
  Atoms& atoms_ = symmetry_.atoms();
  Orbits& orbits_ = symmetry_.orbits();
  NormalForm normal_form_{orbits_};
  bool uses_results_; ///< of joins, anywhere in the code
  std::map<StateId, std::vector<Location>> cells_;
  std::vector<Branch> branches_;
  ByteTable trials_;
  ByteTable tried_;
  Doubt doubt_;
  std::vector<Part> parts_;
  std::string key_;
};

} // namespace tracecount
