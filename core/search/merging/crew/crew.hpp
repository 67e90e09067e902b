// The usual shape of a harness in C: `main` starts a crew of workers, joins them, and checks the result. For
// such a program `memo` takes `main` out at its first join (epilogue.hpp), and keys each node by its normal
// form under the swaps of workers (symmetry.hpp). Like the footprints, both rest on what has been seen so
// far, and a pass counts only if they have held throughout.
#pragma once

#include "core/search/merging/crew/epilogue.hpp"
#include "core/search/merging/crew/normal_form.hpp"

namespace tracecount {

/// A machine whose states can be renamed.
template <class M>
concept CrewMachine = requires(M& machine, typename M::State& state) {
  machine.dismiss_main(state);
};

template <InterleavingMachine M> class Crew {
public:
  using State = typename M::State;

  Crew(M& machine, Footprints& footprints)
      : machine_(machine), automaton_(machine.automaton()), footprints_(footprints) {
    symmetry_.catch_up();
  }

  Symmetry& symmetry() { return symmetry_; }
  [[nodiscard]] const Symmetry& symmetry() const { return symmetry_; }
  /// After a rebuild of the footprints. False if the program turns out to have another shape.
  bool begin_pass() {
    epilogue_.forget();
    return is_sound_ && footprints_.is_aloof(automaton_.name(kMain));
  }
  [[nodiscard]] bool is_sound() const { return is_sound_; }

  /// After each step. Taking that step back brings `main` back too.
  void look_at_main(State& state) {
    const StateId main = machine_.world(state).state(kMain);
    if (automaton_.action(main).kind == ActionKind::Join && machine_.dismiss_main(state)) main_ = main;
  }
  [[nodiscard]] bool has_main_out(const State& state) const {
    return machine_.world(state).state(kMain) == StateId::Absent;
  }

  /// Of a node without `main` at which no agent can move. False if the search must start again with `main`.
  bool vouches_for(const State& leaf) {
    const Outcome outcome = machine_.outcome(leaf, true);
    return is_sound_ = is_sound_ && is_one_of(outcome, Outcome::Complete, Outcome::Blocked, Outcome::Cut) &&
                       epilogue_.ends_well(main_, machine_.world(leaf), outcome == Outcome::Complete) &&
                       symmetry_.is_whole();
  }

  /// The reference lasts until the next call.
  const State& normal_form(const State& state, const SleepSet& asleep) {
    if (symmetry_.orbits().seating().empty()) return state;
    const World& world = machine_.world(state);
    Atoms& atoms = symmetry_.atoms();
    live_ = epilogue_.cells_used_by(main_);
    footprints_.add_live_cells(world, live_);
    parts_.clear();
    for (ThreadId thread{}; world.states().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
      if (world.state(thread) != StateId::Absent)
        parts_.push_back({atoms.of(world.state(thread)), std::ranges::count(asleep, thread) == 0 ? 1U : 2U});
    for (const Location cell : live_) parts_.push_back({atoms.of(cell, world.value(automaton_, cell)), 1});
    normal_ = state;
    machine_.visit_names(normal_, Gatherer{*this});
    swaps_ += normal_form_.apply(parts_) ? 1U : 0U;
    is_sound_ &= symmetry_.is_whole();

    Renamer renamer{atoms, parts_.begin()};
    World& renamed = M::world_of(normal_);
    for (ThreadId thread{}; world.states().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
      if (world.state(thread) != StateId::Absent) renamed.set_state(thread, renamer.next().state);
    renamed.reset_memory();
    for (std::size_t left = live_.size(); left > 0; --left) {
      const Atoms::Meaning cell = renamer.next();
      renamed.set_value(automaton_, cell.location, cell.value.value());
    }
    machine_.visit_names(normal_, renamer);
    return normal_;
  }

  /// Appends what `main` will see, which no worker's footprint shows.
  void put_main(std::string& key, const World& world) {
    put(key, main_);
    for (const Location cell : epilogue_.cells_used_by(main_))
      put(key, world.value(automaton_, cell) ^ automaton_.initial(cell));
    is_sound_ &= symmetry_.is_whole();
  }

  [[nodiscard]] std::uint64_t swaps() const { return swaps_; }
  [[nodiscard]] std::size_t bytes() const { return symmetry_.bytes() + epilogue_.bytes(); }

private:
  static constexpr ThreadId kMain{};

  /// These two go through the names that a state has outside its world, in one order.
  struct Gatherer {
    Crew& crew;

    void operator()(StateId& state, std::uint64_t role) const {
      crew.parts_.push_back({crew.symmetry_.atoms().of(state), role});
    }
    void operator()(Location& cell) const { crew.parts_.push_back({crew.symmetry_.atoms().of(cell), 0}); }
    void operator()(Location& cell, Value& value, std::uint64_t role) const {
      crew.parts_.push_back({crew.symmetry_.atoms().of(cell, value), role});
    }
  };
  struct Renamer {
    Atoms& atoms;
    std::vector<Part>::const_iterator part;

    Atoms::Meaning next() { return atoms[part++->atom]; }
    void operator()(StateId& state, std::uint64_t /*role*/) { state = next().state; }
    void operator()(Location& cell) { cell = next().location; }
    void operator()(Location& cell, Value& value, std::uint64_t /*role*/) {
      const Atoms::Meaning meaning = next();
      cell = meaning.location;
      value = meaning.value.value();
    }
  };

  M& machine_;
  Automaton& automaton_;
  Footprints& footprints_;
  Symmetry symmetry_{automaton_};
  NormalForm normal_form_{symmetry_.orbits()};
  std::uint64_t swaps_ = 0;
  Epilogue epilogue_{automaton_, footprints_, symmetry_};
  bool is_sound_ = true;
  StateId main_ = StateId::Absent; ///< where it was taken out, above the current node
  std::vector<Location> live_;
  std::vector<Part> parts_;
  State normal_;
};

} // namespace tracecount
