// Sequential consistency up to value or reads-value-from equivalence (core/models/values/sights.hpp). Only
// `memo` uses it. Readers are tried before writers.
//
// Lemma 1. If a read could come now and see what it sees later, it can be moved up to here, and the run stays
// in its class. So a sleeping read has *declined* each sight that it has let pass, and a write wakes it only
// with a new one. The runs in which it takes a declined one have their classes below an earlier sibling.
//
// Lemma 2. Two leaves part where a step is made for one and sleeps for the other. If that step sees something
// else in the second, they are in different classes. So each class is one leaf, until a plain write is woken,
// or an access sees what it has declined. The search assumes that neither happens, and caches counts as
// always.
//
// Otherwise it *repeats* classes, and counts each leaf only if its class is new. A key then has all that each
// thread has seen, and no sleep set. For when a node is closed, all classes that its state can reach have
// been met, below it or by lemma 1 and the sum in sleep_set_search.hpp below an earlier one. So a node with
// the same key adds nothing. Under value equivalence, alike threads are sorted in keys, and a leaf counts for
// all their orders.
#pragma once

#include "core/models/values/sights.hpp"
#include "core/search/sc/sc_machine.hpp"
#include "tracecount/count.hpp"

namespace tracecount {

class ValueMachine {
public:
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Thread {
    Imprint history{}; ///< only if it repeats classes
    boost::container::small_vector<Imprint, 2> declined{};
  };
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct Past {
    IdVector<ThreadId, Thread> threads{};
    Sights sights{};
    std::size_t steps = 0;
  };
  // NOLINTNEXTLINE(bugprone-exception-escape): a move between small vectors never allocates
  struct State {
    World world;
    Past past{};
  };
  using Change = ScMachine::Change;
  static constexpr Rivals kRivals = Rivals::Conflicting;
  static constexpr bool kKeysAreGraphs = false;

  ValueMachine(ExecutablePtr executable, Undo undo) : plain_(std::move(executable), undo) {}

  Automaton& automaton() { return plain_.automaton(); }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return plain_.agents(); }
  static const World& world(const State& state) { return state.world; }
  static StateId place(const State& state, Agent thread) { return state.world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) { return change; }

  [[nodiscard]] bool is_live(const State& state, Agent thread) const {
    return plain_.is_live(state.world, thread);
  }
  [[nodiscard]] bool enabled(const State& state, Agent thread) { return plain_.enabled(state.world, thread); }
  [[nodiscard]] bool may_write(const State& state, Agent thread) const {
    return plain_.may_write(state.world, thread);
  }
  [[nodiscard]] std::size_t options(const State& state, Agent thread) const {
    return plain_.options(state.world, thread);
  }
  Change step(State& state, Turn turn);
  void will_return_to(State& state);
  void undo(State& state, const Change& change);
  [[nodiscard]] std::size_t bytes() const { return saved_.size() * agents().size() * sizeof(Thread); }
  bool wakes(State& state, Agent sleeper, const Change& change);
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return plain_.failed(state.world, change);
  }
  [[noreturn]] void report_race(std::span<const Turn> run) { plain_.report_race(run); }
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang) {
    return plain_.outcome(state.world, find_hang);
  }
  Witness witness(std::span<const Turn> run, bool at_end) { return plain_.witness(run, at_end); }
  static void hide(State& state, Agent thread) { state.world.hide(thread); }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    Imprint imprint = repeats_ ? histories(state) : threads(state, asleep);
    state.past.sights.add_to(imprint, [&](Location cell) {
      return std::ranges::any_of(state.world.states(),
                                 [&](StateId thread) { return uses.may_use_value(thread, cell); });
    });
    put_imprint(key, imprint);
    uses.put_live_memory(key, state.world);
  }

  [[nodiscard]] bool repeats() const { return repeats_; }
  /// Of a complete leaf. It differs from the key of every node.
  std::string class_of(const State& state);
  /// How many classes have that.
  Count orders_of(const State& state);

  static bool is_quiet(auto& facts, const State& state, Agent thread) {
    return ScMachine::is_quiet(facts, state.world, thread);
  }
  static bool may_be_overtaken(auto& facts, const State& state, Agent thread, Agent other) {
    return ScMachine::may_be_overtaken(facts, state.world, thread, other);
  }
  bool may_be_released(auto& facts, const State& state, Agent thread, Agent other) const {
    return plain_.may_be_released(facts, state.world, thread, other);
  }

private:
  static void put_imprint(std::string& key, Imprint imprint);
  /// Sets `sorted_`.
  void sort_histories(const State& state);
  Imprint histories(const State& state);
  Imprint threads(const State& state, const SleepSet& asleep);

  ScMachine plain_;
  bool repeats_ = !plain_.automaton().program().assumptions.meets_classes_once;
  std::vector<Past> saved_; ///< of the states to which the search will return
  std::size_t saves_ = 0;
  IdVector<ThreadId, Imprint> sights_before_; ///< of those at the cell of the last step
  IdVector<ThreadId, ThreadName> kinds_;      ///< the first of the thread's group, or its own name
  std::vector<std::pair<ThreadName, Imprint>> sorted_;
};

} // namespace tracecount
