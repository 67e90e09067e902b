// Sequential consistency as an interleaving machine. Two steps conflict if they access one location and one
// of them writes, so the classes of runs are the Mazurkiewicz traces, and those are the execution graphs.
//
// It also serves the weak models, for as long as the program has no race that they could exploit
// (core/search/sc/robustness.hpp). And it serves reads-from classes, for as long as no plain write wakes
// another. Two leaves part where a step is made for one and sleeps for the other, until a conflicting step
// wakes it. If either of these two reads, it has different sources in the two leaves, so they are in
// different classes.
#pragma once

#include "core/models/equivalences.hpp"
#include "core/search/interleaving_machine.hpp"
#include "core/search/sc/robustness.hpp"

namespace tracecount {

class ScMachine {
public:
  using State = World;
  struct Change : World::Change {
    bool races = false;
  };
  static constexpr Rivals kRivals = Rivals::Conflicting;
  static constexpr bool kKeysAreGraphs = false;

  explicit ScMachine(ExecutablePtr executable, Undo /*undo*/ = Undo::Yes)
      : automaton_(std::move(executable)), awaits_(automaton_.executable()->drops_runs),
        counts_classes_(stands_in_for_classes(*automaton_.executable())) {
    if (automaton_.executable()->model != Model::Sc || automaton_.executable()->finds_races)
      watch_.emplace(automaton_);
  }

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] bool watches_pairs() const { return watch_.has_value(); }
  [[nodiscard]] World start() {
    World world(automaton_);
    for (const Agent thread : agents())
      if (watch_ && watch_->finds_race(world, thread, Location::None)) report_race({});
    return world;
  }
  [[nodiscard]] const std::vector<Agent>& agents() const { return automaton_.threads(); }
  static const World& world(const World& world) { return world; }
  static StateId place(const World& world, Agent thread) { return world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) { return change; }

  [[nodiscard]] bool is_live(const World& world, Agent thread) const {
    return next(world, thread).is_event();
  }
  [[nodiscard]] bool enabled(const World& world, Agent thread) {
    return world.enabled(automaton_, thread) && !(awaits_ && is_at_futile_read(world, thread));
  }
  [[nodiscard]] bool may_write(const World& world, Agent thread) const {
    return next(world, thread).may_write();
  }
  [[nodiscard]] std::size_t options(const World& world, Agent thread) const {
    return next(world, thread).options();
  }
  Change step(World& world, Turn turn) {
    TRACECOUNT_ASSERT(enabled(world, turn.thread) && raw(turn.option) < options(world, turn.thread));
    Change change{world.step(automaton_, turn)};
    if (watch_) [[unlikely]]
      change.races =
          watch_->finds_race(world, turn.thread,
                             change.touch.writes ? change.touch.location : Location::None) ||
          (change.spawned != ThreadId::None && watch_->finds_race(world, change.spawned, Location::None));
    return change;
  }
  static void will_return_to(World& /*world*/) {}
  static std::size_t bytes() { return 0; }
  void undo(World& world, const Change& change) const { world.undo(automaton_, change); }
  [[nodiscard]] bool wakes(const World& world, Agent thread, const Change& change) const {
    const Action& action = next(world, thread);
    if (action.location != change.touch.location) return false;
    if (counts_classes_ && action.kind == ActionKind::Write &&
        automaton_.action(change.before).kind == ActionKind::Write)
      may_meet_class_twice(automaton_);
    return world.touch(automaton_, thread).conflicts_with(change.touch);
  }
  [[nodiscard]] bool failed(const World& world, const Change& change) const {
    return world.failed(automaton_, change);
  }
  [[noreturn]] void report_race(std::span<const Turn> run) { watch_.value().report(run); }
  [[nodiscard]] Outcome outcome(const World& world, bool find_hang) {
    return outcome_at_end(automaton_, world, find_hang);
  }
  Witness witness(std::span<const Turn> run, bool at_end) {
    Witness witness = interleaving(run);
    if (!at_end) return witness;
    World world(automaton_);
    for (const Turn turn : run) world.step(automaton_, turn);
    for (const ThreadId thread : make_futile_reads(automaton_, world)) witness.push_back({thread});
    return witness;
  }
  static void hide(World& world, Agent thread) { world.hide(thread); }

  // For core/search/merging/crew.
  using Sketch = World;
  static void sketch(World& sketch, const World& world, const SleepSet& /*asleep*/, auto& /*uses*/) {
    sketch = world;
  }
  static World& world_of(World& world) { return world; }
  static bool dismiss_main(World& world) { return world.hide(ThreadId{}), true; }
  static void put_turns_of_main(const Action& /*event*/, std::vector<Turn>& turns) {
    turns.push_back({Agent{}});
  }
  static void visit_names(World& /*world*/, auto&& /*visit*/) {}

  /// Appends the multiset of thread states, each with its sleep bit, and the memory. Which thread is in which
  /// state does not change the count: a state holds its thread's name wherever the program can see names.
  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const World& world, const SleepSet& asleep, Uses&& uses = {}) {
    codes_.clear();
    for (const StateId state : world.states()) codes_.push_back(2 * raw(state));
    for (const Agent thread : asleep) ++codes_[raw(thread)];
    std::ranges::sort(codes_);
    std::uint64_t last = 0;
    for (const std::uint64_t code : codes_) {
      if (code != 0) put_varint(key, code - last + 1);
      last = code;
    }
    key.push_back('\0');
    uses.put_live_memory(key, world);
  }

  // The facts speak of thread states.
  static bool is_quiet(auto& facts, const World& world, Agent thread) {
    return facts.is_quiet(world.state(thread));
  }
  static bool may_be_overtaken(auto& facts, const World& world, Agent thread, Agent other) {
    return facts.may_conflict(world.state(thread), other, world.state(other));
  }
  bool may_be_released(auto& facts, const World& world, Agent thread, Agent other) const {
    return may_end_wait(automaton_, facts, world, thread, other);
  }

private:
  [[nodiscard]] const Action& next(const World& world, Agent thread) const {
    return automaton_.action(world.state(thread));
  }

  /// The search asks this of each thread at each node, and mostly about the same value as before.
  bool is_at_futile_read(const World& world, Agent thread) {
    const Action& action = next(world, thread);
    if (!action.uses_value || action.location == Location::None) return false;
    const Value value = world.value(automaton_, action.location);
    const StateId state = world.state(thread);
    if (useful_values_.has(state) && useful_values_[state] == value) return false;
    if (is_futile(automaton_, state, value)) return true;
    useful_values_.grow_to(state) = value;
    return false;
  }

  Automaton automaton_;
  bool awaits_;                                           ///< a thread waits at a futile read
  IdVector<StateId, std::optional<Value>> useful_values_; ///< the last one that each state has found
  bool counts_classes_;
  std::optional<RaceWatch> watch_;
  std::vector<std::uint64_t> codes_;
};

} // namespace tracecount
