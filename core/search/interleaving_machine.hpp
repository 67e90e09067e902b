// What the sleep-set search needs of a memory model: a machine whose runs are interleavings of its agents'
// steps, such that two runs are the same execution exactly if they differ by swaps of steps that do not
// conflict. Under sequential consistency the agents are the threads.
#pragma once

#include "core/automaton/rounds/futile_reads.hpp"
#include "core/automaton/runs/witness.hpp"

namespace tracecount {

using Agent = ThreadId;

/// An agent sleeps while every run that starts with its next step is counted elsewhere (Godefroid).
using SleepSet = std::vector<Agent>;

/// Whether a search takes steps back. A machine may have to save states for that.
enum class Undo : std::uint8_t { No, Yes };

/// Which later accesses of other threads a pending one competes with.
enum class Rivals : std::uint8_t { Conflicting, Writes };

template <class M>
concept InterleavingMachine = std::constructible_from<M, ExecutablePtr, Undo> &&
    requires(M& machine, typename M::State& state, const typename M::Change& change, Agent agent, Turn turn,
             std::span<const Turn> run, std::string& key, const SleepSet& asleep) {
  { M::kRivals } -> std::convertible_to<Rivals>;
  // Its keys hold the run so far, so they are costly, and shrink with what is known of later joins.
  { M::kKeysAreGraphs } -> std::convertible_to<bool>;
  { machine.start() } -> std::same_as<typename M::State>;
  // In an order that depends on the program alone.
  { machine.agents() } -> std::same_as<const std::vector<Agent>&>;
  { machine.is_live(state, agent) } -> std::same_as<bool>; // it has a next step, though perhaps it must wait
  { machine.enabled(state, agent) } -> std::same_as<bool>; // false for None
  { machine.may_write(state, agent) } -> std::same_as<bool>;
  { machine.options(state, agent) } -> std::same_as<std::size_t>; // each leads to other executions
  { machine.step(state, turn) } -> std::same_as<typename M::Change>;
  // After steps have been undone, the state is whole only if this was called just before the first of them.
  machine.will_return_to(state);
  machine.undo(state, change);
  { machine.bytes() } -> std::same_as<std::size_t>;              // that it keeps for that
  { machine.wakes(state, agent, change) } -> std::same_as<bool>; // the sleeper, by the step just made
  { machine.failed(state, change) } -> std::same_as<bool>;
  { change.races } -> std::convertible_to<bool>; // the step has shown a data race
  machine.report_race(run);                      // which ends with that step
  { machine.outcome(state, true) } -> std::same_as<Outcome>;
  // With `true`, the run is at its end, and threads that wait at a futile read now make it.
  { machine.witness(run, true) } -> std::same_as<Witness>;
  machine.hide(state, agent);                             // as if it were not there
  machine.put_key(key, state, asleep);                    // fixes all that lies below a node
  { machine.world(state) } -> std::same_as<const World&>; // the threads, and the latest value of each cell
  {
    machine.place(state, agent)
    } -> std::same_as<StateId>; // the thread state whose event its next step serves
  { machine.event_of(change) } -> std::same_as<std::optional<World::Change>>; // if a thread has moved
  { machine.automaton() } -> std::same_as<Automaton&>;
};

/// A machine that counts only some of its runs, and knows which agents must be tried for those, and in which
/// order (preemptions/bounded_machine.hpp). It is told at each step who sleeps, and if it is surely quiet.
template <class M>
concept NarrowingMachine = requires(M& machine, typename M::State& state, Turn turn, const SleepSet& asleep) {
  machine.step(state, turn, asleep, true);
};

/// A machine whose search may meet a class at several leaves, and that can tell (sc/value_machine.hpp).
template <class M>
concept RepeatingMachine = requires(M& machine) {
  machine.repeats();
};

/// Where a run ends, once the agents that were held back from the search have made their steps too.
template <class State> struct RunEnd {
  const State* state = nullptr; ///< null if that cannot be told
  std::span<const Turn> rest{};
};

/// What is known, or guessed, about the steps that agents will make. Persistent sets are built from it.
template <class F, class M>
concept FutureFacts = requires(M& machine, F& facts, const typename M::State& state, Agent agent) {
  // Its step conflicts with no one, ever.
  { machine.is_quiet(facts, state, agent) } -> std::same_as<bool>;
  // The second may make a step that conflicts with that of the first, or ends its wait.
  { machine.may_be_overtaken(facts, state, agent, agent) } -> std::same_as<bool>;
  { machine.may_be_released(facts, state, agent, agent) } -> std::same_as<bool>;
};

/// Facts that void the result if they turn out false. More than a persistent set may rest on them.
template <class F>
concept CheckedFacts = requires(const F& facts) {
  facts.holds();
};

/// Whether the other thread may end the wait of the first.
template <class Facts>
bool may_end_wait(const Automaton& automaton, Facts& facts, const World& world, ThreadId thread,
                  ThreadId other) {
  const Action& action = automaton.action(world.state(thread));
  if (action.is_access()) return facts.may_release(world.state(thread), other, world.state(other));
  // A join waits for its thread, and until that has been spawned, for whoever may spawn it.
  return action.kind == ActionKind::JoinAll || other == action.other ||
         world.state(action.other) == StateId::Absent;
}

inline void put_memory(std::string& key, const World& world) {
  for (std::size_t index = 0; index < world.changes().size(); ++index)
    if (const Value change = world.changes()[make_id<Location>(index)]; change != 0) {
      put(key, index);
      put(key, change);
    }
}

/// How a thread's joins stand to its later accesses of cells that other threads use too.
struct JoinPlan {
  bool may_join = true;
  bool shares = true;                     ///< it may make such an access
  std::vector<ThreadName> joined_first{}; ///< before each of them; sorted
};

/// What a thread may still do to a cell.
struct CellUse {
  bool accesses : 1 = false;
  bool uses_value : 1 = false;
  bool peeks : 1 = false;
  bool writes : 1 = false;
  bool writes_weakly : 1 = false;    ///< not as seq_cst
  bool accesses_plainly : 1 = false; ///< not atomically
  bool writes_plainly : 1 = false;

  [[nodiscard]] bool may_race_with(bool is_write, bool is_plain) const {
    return is_plain ? (is_write ? accesses : writes) : (is_write ? accesses_plainly : writes_plainly);
  }
};

/// For a key that must hold whatever the threads go on to do. `memo` knows better
/// (core/search/merging/footprints.hpp).
struct AllMayMatter {
  static bool may_access(StateId /*state*/, Location /*location*/) { return true; }
  static CellUse use_of(StateId /*state*/, Location /*location*/) {
    return {true, true, true, true, true, true, true};
  }
  static bool may_overwrite(StateId /*state*/, Location /*location*/) { return true; }
  static const JoinPlan& join_plan(StateId /*state*/) {
    static const JoinPlan unknown;
    return unknown;
  }
  static bool may_use_value(StateId /*state*/, Location /*location*/) { return true; }
  static void put_live_memory(std::string& key, const World& world) { put_memory(key, world); }
};

} // namespace tracecount
