// The usual shape of a harness in C: `main` starts a crew of workers, joins them, and checks the result. For
// such a program, `main` is held back from its first join on, and each node is keyed by its normal form under
// the orders of the workers. The search is rid of the states and the view of `main`, and the workers can
// trade places although it joins them in one order.
//
// Lemma. A closed node without `main` has the count, the endings, the bugs and the findings of each of its
// images, with `main` put back, if
//
// 1. there is one starting thread, no leaks are sought, and no value is a handle (`try_on`);
// 2. no other thread joins (`only_main_joins`), and `main` has no write in a buffer (`dismiss_main`);
// 3. `main` is *aloof*: each of its later accesses comes after a join of every worker that has a conflicting
//    one (`Footprints::is_aloof` in `begin_pass`; a new kind of access voids the pass);
// 4. it does not go on to start a thread, to choose or to spin (`Epilogue::run`);
// 5. each mirror holds, and has followed every step met (mirror.hpp; `catch_up`);
// 6. the mirrors act as the orders of the workers do (orbits.hpp; `Orbits::fill_table`);
// 7. on every image of every leaf, `main` stops in the same way, and the same is shown (epilogue.hpp;
//    `Epilogue::compare_end`);
// 8. the key has the state of `main`, and each cell that it may use or an ending may show, in any image
//    (`put_key`, `Epilogue::cells_used_by`).
//
// Proof. By 2 and 3, `main` steers no worker, and under every model it reads the last write in mo and writes
// after it. So it can wait until the workers have stopped, and by 4 it then has one run. By 5, the workers'
// runs below a node and below its image correspond, and their steps have all been met. Their leaves are
// images of each other under a product of mirrors, which by 6 is one of the orders that 7 has tried. Nodes
// that differ only outside the key differ, by 8, in nothing that `main` can see.
#pragma once

#include "core/search/merging/crew/epilogue.hpp"
#include "core/search/merging/crew/normal_form.hpp"
#include "core/search/merging/short_cut.hpp"
#include "core/search/merging/value_runs.hpp"

namespace tracecount {

/// A machine whose states can be renamed. That is done to a `Sketch`, which has all that a key shows of one.
template <class M>
concept CrewMachine = requires(M& machine, typename M::State& state, const Action& event,
                               std::vector<Turn>& turns) {
  { machine.dismiss_main(state) } -> std::same_as<bool>; // false if it must stay for now
  { M::world_of(state) } -> std::same_as<World&>;
  machine.put_turns_of_main(event, turns); // that make this event on the latest write, when no one else moves
};

template <InterleavingMachine M> class Crew final : public ShortCut<M> {
public:
  using State = typename M::State;

  static typename ShortCut<M>::Pointer try_on(Ground<M>& ground, Precedent /*precedent*/) {
    const Executable& executable = *ground.machine.automaton().executable();
    const Bytecode& program = executable.program;
    // A handle hides the pointers in its pair from the renaming.
    if (!program.threads_have_names || program.threads.size() != 1 || !executable.joins ||
        program.finds_leaks || executable.has_pairs)
      return nullptr;
    return std::make_unique<Crew>(ground);
  }
  explicit Crew(Ground<M>& ground)
      : ground_(ground), machine_(ground.machine), automaton_(machine_.automaton()),
        footprints_(ground.footprints) {}

  Standing catch_up() override {
    while (symmetry_.is_behind()) follow_steps();
    is_refuted_ |= !only_main_joins();
    return is_refuted_ ? Standing::Refuted : has_slipped_ ? Standing::Slipped : Standing::Holds;
  }
  bool begin_pass() override {
    epilogue_.forget();
    has_slipped_ = has_held_back_ = has_swapped_ = false;
    return footprints_.is_aloof(automaton_.name(kMainThread));
  }
  [[nodiscard]] bool has_chores() const override {
    return !is_refuted_ && (symmetry_.is_behind() || epilogue_.has_branches());
  }
  void do_chore() override {
    if (symmetry_.is_behind()) {
      follow_steps();
    } else if (!epilogue_.try_some_branches()) {
      // In a pass that is void anyway, the image may be one that no run has.
      footprints_.catch_up();
      is_refuted_ |= footprints_.holds() && symmetry_.is_whole();
    }
  }

  /// Taking that step back brings `main` back too.
  void note_step(State& state, Turn /*turn*/, std::size_t /*depth*/) override {
    const StateId main = machine_.world(state).state(kMainThread);
    if (automaton_.action(main).kind != ActionKind::Join || !machine_.dismiss_main(state)) return;
    ground_.held_back = main;
    has_held_back_ = true;
  }

  bool put_key(std::string& key, const State& state, const SleepSet& asleep) override {
    if (!has_main_out(state)) return false;
    find_normal_form(state, asleep);
    // What `main` will see is in no worker's footprint.
    put(key += '\1', ground_.held_back);
    ValueRuns runs(key);
    for (const Location cell : epilogue_.cells_used_by(ground_.held_back))
      runs.add(1, M::world_of(normal_).value(automaton_, cell));
    runs.finish();
    machine_.put_key(key, normal_, asleep, footprints_);
    return true;
  }

  void finish(RunEnd<State>& end) override {
    const State& leaf = *end.state;
    if (!has_main_out(leaf)) return;
    end = {};
    end_ = leaf;
    is_refuted_ |= !epilogue_.run(M::world_of(end_), ground_.held_back, passed_);
    if (is_refuted_) return;
    footprints_.catch_up();
    const bool is_shown = ground_.options.endings != nullptr && footprints_.holds() &&
                          machine_.outcome(end_, false) == Outcome::Complete;
    epilogue_.require_same_end(ground_.held_back, machine_.world(leaf), machine_.world(end_), is_shown);
    footprints_.catch_up();
    if (!footprints_.holds()) return; // `main` may not be aloof after all
    turns_.clear();
    for (const StateId state : passed_) machine_.put_turns_of_main(automaton_.action(state), turns_);
    end = {&end_, turns_};
  }

  [[nodiscard]] bool can_be_shared() const override { return true; }
  [[nodiscard]] std::string terms() const override { return encode(symmetry_.terms()); }
  void learn(std::string_view terms) override { symmetry_.learn(decode<Symmetry::Terms>(terms)); }
  bool accepts(std::string_view terms) override { return symmetry_.accepts(decode<Symmetry::Terms>(terms)); }
  void add_used(Mechanisms& used) const override {
    if (has_held_back_) used.insert(Mechanism::Crew);
    if (has_swapped_) used.insert(Mechanism::Symmetry);
  }
  [[nodiscard]] std::size_t bytes() const override { return symmetry_.bytes() + epilogue_.bytes(); }

private:
  [[nodiscard]] bool has_main_out(const State& state) const {
    return machine_.world(state).state(kMainThread) == StateId::Absent;
  }

  void follow_steps() {
    if (symmetry_.follow_some()) return;
    epilogue_.forget();
    has_slipped_ = true;
  }

  bool only_main_joins() {
    for (; steps_checked_ < automaton_.steps().size(); ++steps_checked_)
      if (const StateId state = automaton_.steps()[steps_checked_].to;
          automaton_.action(state).kind == ActionKind::Join && symmetry_.owner_of(state) != kMainThread)
        return false;
    return true;
  }

  /// Sets `normal_`. What the key leaves out must not decide on the order of the workers.
  void find_normal_form(const State& state, const SleepSet& asleep) {
    machine_.sketch(normal_, state, asleep, footprints_);
    if (symmetry_.orbits().seating().empty()) return;
    const World& world = machine_.world(state);
    Atoms& atoms = symmetry_.atoms();
    live_ = epilogue_.cells_used_by(ground_.held_back);
    footprints_.add_live_cells(world, live_);
    parts_.clear();
    for (ThreadId thread{}; world.states().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
      if (world.state(thread) != StateId::Absent)
        parts_.push_back({atoms.of(world.state(thread)), std::ranges::count(asleep, thread) == 0 ? 1U : 2U});
    for (const Location cell : live_) parts_.push_back({atoms.of(cell, world.value(automaton_, cell)), 1});
    machine_.visit_names(normal_, Gatherer{*this});
    has_swapped_ |= normal_form_.apply(parts_);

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
  }

  /// These two go through the names that a state has outside its world, in one order.
  struct Gatherer {
    Crew& crew;

    void operator()(StateId& state, std::uint64_t role) const {
      crew.parts_.push_back({crew.symmetry_.atoms().of(state), role});
    }
    void operator()(Location& cell, std::uint64_t role = 0) const {
      crew.parts_.push_back({crew.symmetry_.atoms().of(cell), role});
    }
    void operator()(Location& cell, Value& value, std::uint64_t role) const {
      crew.parts_.push_back({crew.symmetry_.atoms().of(cell, value), role});
    }
  };
  struct Renamer {
    Atoms& atoms;
    std::vector<Part>::const_iterator part;

    Atoms::Meaning next() { return atoms[part++->atom]; }
    void operator()(StateId& state, std::uint64_t /*role*/) { state = next().state; }
    void operator()(Location& cell, std::uint64_t /*role*/ = 0) { cell = next().location; }
    void operator()(Location& cell, Value& value, std::uint64_t /*role*/) {
      const Atoms::Meaning meaning = next();
      cell = meaning.location;
      value = meaning.value.value();
    }
  };

  Ground<M>& ground_;
  M& machine_;
  Automaton& automaton_;
  Footprints& footprints_;
  Symmetry symmetry_{automaton_, ground_.options.memory_bytes / 2};
  NormalForm normal_form_{symmetry_.orbits()};
  Epilogue epilogue_{automaton_, footprints_, symmetry_, ground_.options.endings};
  std::size_t steps_checked_ = 0;
  bool is_refuted_ = false;
  bool has_slipped_ = false; ///< these three in this pass
  bool has_held_back_ = false;
  bool has_swapped_ = false;
  std::vector<Location> live_;
  std::vector<Part> parts_;
  typename M::Sketch normal_;
  State end_;
  std::vector<StateId> passed_;
  std::vector<Turn> turns_;
};

} // namespace tracecount
