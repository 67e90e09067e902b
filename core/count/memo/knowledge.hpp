// What `memo` learns about a program: the footprints for its persistent sets, and from them the keys of its
// nodes.
#pragma once

#include "core/automaton/runs/random_run.hpp"
#include "core/search/merging/crew/crew.hpp"
#include "core/search/merging/footprints.hpp"
#include "core/search/reads_from/reads_from_machine.hpp"

namespace tracecount {

template <InterleavingMachine M> class Knowledge : public Footprints {
public:
  using State = typename M::State;

  explicit Knowledge(M& machine)
      : Footprints(machine.automaton(), M::kRivals,
                   std::is_same_v<M, ReadsFromMachine> ? Joins::Noted : Joins::Ignored),
        machine_(machine) {}

  /// Random runs teach most steps for a few milliseconds, which saves the first few passes.
  void warm_up(const Deadline& deadline) {
    make_random_runs(automaton(), {.runs = 20 * automaton().threads().size(), .events = 50'000}, deadline);
  }

  /// Between passes, and once. False if the program is not of the kind (crew/crew.hpp).
  bool try_crew() {
    if constexpr (CrewMachine<M>) {
      const Bytecode& program = automaton().program();
      // A handle hides the pointers in its pair from the renaming.
      if (program.threads_have_names && program.threads.size() == 1 && !program.finds_leaks &&
          automaton().executable()->joins && !automaton().executable()->has_pairs)
        crew_.emplace(machine_, *this);
    }
    return crew_.has_value();
  }
  [[nodiscard]] std::uint64_t swaps() { return crew_ ? crew_->swaps() : 0; }

  [[nodiscard]] bool is_behind() const { return Footprints::is_behind() || (crew_ && !crew_->is_sound()); }
  bool absorb() {
    const bool crew_holds = !crew_ || (crew_->symmetry().catch_up() && crew_->is_sound());
    return Footprints::absorb() && crew_holds;
  }
  void rebuild() {
    if (crew_) crew_->symmetry().catch_up();
    Footprints::rebuild();
    if (crew_ && !crew_->begin_pass()) crew_.reset();
  }
  /// For a helper (team.hpp). Precondition: the two automata have the same steps.
  void imitate(const Knowledge& leader) {
    watch_like(leader);
    if (!leader.crew_)
      crew_.reset();
    else if (!crew_)
      try_crew();
  }
  /// Whether the keys of the two mean the same, given that they have rebuilt from the same steps.
  [[nodiscard]] bool agrees_with(const Knowledge& other) const {
    return is_sharp() && other.is_sharp() && crew_.has_value() == other.crew_.has_value() &&
           (!crew_ || crew_->symmetry().agrees_with(other.crew_->symmetry()));
  }
  [[nodiscard]] std::size_t bytes() const { return Footprints::bytes() + (crew_ ? crew_->bytes() : 0); }

  void note_step(State& state) {
    if constexpr (CrewMachine<M>)
      if (crew_) crew_->look_at_main(state);
  }
  /// Of a node at which no agent can move. If false, the pass is void.
  bool vouches_for(const State& leaf) { return !has_main_out(leaf) || crew_->vouches_for(leaf); }

  void put_key(std::string& key, const State& state, const SleepSet& asleep) {
    if constexpr (CrewMachine<M>) {
      if (crew_) key += has_main_out(state) ? '\1' : '\0';
      if (has_main_out(state)) {
        const State& normal = crew_->normal_form(state, asleep);
        crew_->put_main(key, machine_.world(normal));
        return machine_.put_key(key, normal, asleep, *this);
      }
    }
    // The search for leaks reads all memory at the end, which no footprint shows.
    if (automaton().program().finds_leaks) return machine_.put_key(key, state, asleep);
    machine_.put_key(key, state, asleep, *this);
  }

  /// Whether a node without a branch is cached. One in 16 is, so that a long forced stretch is soon
  /// recognised, and so is the end of a thread, where many runs meet. But the key of a whole graph costs more
  /// than a stretch does.
  [[nodiscard]] bool is_landmark(const State& state, Agent moved) const {
    if constexpr (std::is_same_v<M, ReadsFromMachine>) return false;
    const StateId place = moved == Agent::None ? StateId::Absent : machine_.place(state, moved);
    return !automaton().action(place).is_event() || raw(place) % 16 == 0;
  }

  static bool is_dead_end(const State& /*state*/, const SleepSet& /*asleep*/) { return false; }

  /// What equal keys must agree on: the cells that can be accessed next, or only their number if a mirror may
  /// move them.
  [[nodiscard]] std::string next_accesses(const State& state, const SleepSet& asleep) const {
    std::vector<Location> cells;
    for (const Agent agent : std::vector(machine_.agents()))
      if (machine_.enabled(state, agent) && std::ranges::count(asleep, agent) == 0)
        cells.push_back(has_main_out(state) ? Location::None
                                            : automaton().action(machine_.place(state, agent)).location);
    std::ranges::sort(cells);
    return encode(cells);
  }

protected:
  [[nodiscard]] Automaton& automaton() const { return machine_.automaton(); }

private:
  [[nodiscard]] bool has_main_out(const State& state) const { return crew_ && crew_->has_main_out(state); }

  M& machine_;
  std::optional<Crew<M>> crew_;
};

} // namespace tracecount
