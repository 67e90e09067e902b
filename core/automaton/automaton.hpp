// The threads of a program as one automaton, built on demand. Each distinct thread state gets a number,
// and each step (state, value read) is interpreted once and then looked up. So a search copies, compares
// and restores a thread as one integer. An automaton serves one worker.
#pragma once

#include "core/automaton/interpreter/interpreter.hpp"
#include "core/automaton/refusals.hpp"
#include "core/automaton/rounds/tenancy.hpp"
#include "core/automaton/shared_steps.hpp"
#include "core/support/backstop.hpp"
#include "core/support/bytes/byte_table.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

namespace tracecount {

/// One who only follows a single run sheds the states behind it when they take this much.
inline constexpr std::size_t kBytesBetweenSheddings = std::size_t{4} << 20U;

class Automaton {
public:
  using Step = AutomatonStep;
  /// How far it had been built at some moment.
  struct Size {
    std::size_t states = 0;
    std::size_t steps = 0;
  };

  explicit Automaton(ExecutablePtr executable);

  [[nodiscard]] const ExecutablePtr& executable() const { return executable_; }
  [[nodiscard]] const Bytecode& program() const { return executable_->program; }

  /// The first state of each starting thread.
  [[nodiscard]] const IdVector<ThreadId, StateId>& starts() const { return starts_; }
  /// The reference lasts until the next call of `next`.
  [[nodiscard]] const Action& action(StateId state) const { return states_[state].action; }

  /// The state after the pending event, which read `value` (for a join, the thread's result; for a choice,
  /// its option).
  StateId next(StateId state, Value value) {
    Backstop::poll();
    const State& known = states_[state];
    if (!known.action.uses_value) value = 0;
    if (is_small(value) && known.after_small[static_cast<std::size_t>(value)] != StateId::Absent) [[likely]]
      return known.after_small[static_cast<std::size_t>(value)];
    return look_up(state, value);
  }

  /// For a step that perhaps no run takes. Empty if it is refused (refusals.hpp).
  std::optional<StateId> try_next(StateId state, Value value) {
    std::optional<StateId> successor;
    return refusal_of([&] { successor = next(state, value); }) ? std::nullopt : successor;
  }

  [[nodiscard]] Value initial(Location location) const { return cells_[location].initial; }
  [[nodiscard]] Address address(Location location) const { return cells_[location].address; }
  [[nodiscard]] std::string describe(Location location) const { return blocks_->describe(address(location)); }
  [[nodiscard]] unsigned bytes_of(Location location) const { return cells_[location].bytes; }
  [[nodiscard]] Location location_at(Address address) const;
  [[nodiscard]] const std::map<Address, Location>& locations() const { return locations_; }
  [[nodiscard]] const Blocks& blocks() const { return *blocks_; }
  void shorten_names() { blocks_->shorten_names(); }
  /// Whether the thread in this state is the only one that can reach the location, or a round has claimed it.
  bool is_private(StateId state, Location location);
  /// As in `queue.c:12`.
  std::string where(StateId state) { return program().where(inspect(state).place(program())); }
  [[nodiscard]] std::size_t location_count() const { return cells_.size(); }

  /// All threads met so far, in the order of their names: the one order that schedulers may use.
  [[nodiscard]] const std::vector<ThreadId>& threads() const { return order_; }
  [[nodiscard]] ThreadName name(ThreadId thread) const { return names_[thread]; }
  [[nodiscard]] std::string display_name(ThreadId thread) const;

  /// The whole state; the reference lasts until the next call of a non-const member.
  const ThreadState& inspect(StateId state);
  /// Its next event, with addresses and names in place of this automaton's numbers.
  Request request(StateId state);
  /// Of a thread that perhaps no one spawns. No step leads there, so a search must not use this automaton.
  StateId first_state(ThreadName name, FunctionId function, std::span<const Value> arguments);
  /// Likewise of a block that perhaps no one allocates.
  Address place(const Block& block) { return blocks_->place(block, block.span); }
  /// Equal for equal states, also in other automata.
  [[nodiscard]] std::string_view packed(StateId state) const {
    return packed_states_.key(states_[state].packed);
  }
  /// Takes a packed thread over its event and gives its next one, without numbering anything. The value need
  /// not be one that it could really read. An access to a cell that the automaton has not met has no
  /// location. Empty if the step is refused.
  std::optional<Request> imagine(std::string& thread, Value value);
  /// Interprets a step again, for the loops that it runs.
  void tally_loops(StateId state, Value value, LoopTally& tally);

  [[nodiscard]] std::size_t state_count() const { return states_.size(); }
  [[nodiscard]] Size size() const { return {states_.size(), steps_.size()}; }
  /// Every step and spawn met so far, in the order met.
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] std::size_t bytes() const;

  /// Drops all states but these and the first ones, and gives those new numbers. Threads and locations keep
  /// theirs. Only for one who holds no other state.
  void forget_all_but(std::span<StateId> kept);

  /// From now on it numbers things as the others with that list do. Precondition: the steps of one of the two
  /// begin with those of the other.
  void share_steps(std::shared_ptr<SharedSteps> shared);
  /// Makes the steps that the others have made.
  void catch_up() {
    if (shared_ && shared_->size.load(std::memory_order_acquire) != steps_.size()) [[unlikely]]
      lock_and_catch_up();
  }
  /// That it has spent on steps that were new to it.
  [[nodiscard]] double seconds_of_learning() const { return seconds_of_learning_; }

  // For checkpoints: saved_steps.cpp.
  /// How many steps are known to be whole. An exception may have broken off a later one.
  [[nodiscard]] std::size_t whole_steps() const { return only_computed_.size(); }
  /// For one who knows that none has.
  void finish_steps() { only_computed_.resize(steps_.size()); }
  [[nodiscard]] bool had_size(Size size) const;
  /// Some of those from `next` on, which it moves past them.
  [[nodiscard]] std::string save_steps(std::size_t& next) const;
  /// Makes the steps of another automaton, and thereby gives the same numbers. False if they come out
  /// otherwise now. Throws MalformedBytes.
  bool restore_steps(std::string_view saved);

  void count_work(std::uint64_t work) { ticks_ += work; }
  /// Counts `work` units, and is true about once a millisecond of work: the moment to look at the clock.
  bool tick(std::uint64_t work = 1) {
    ticks_ += work;
    if (ticks_ < kTicksBetweenLooks) [[likely]]
      return false;
    ticks_ = 0;
    return true;
  }

private:
  static constexpr std::uint64_t kTicksBetweenLooks = 1U << 14U;
  static constexpr Value kSmallValues = 7; ///< fills a State to one cache line
  static bool is_small(Value value) { return value >= 0 && value < kSmallValues; }

  struct State {
    Action action;
    ByteTable::Entry packed{};
    std::array<StateId, kSmallValues> after_small{}; ///< other values go through `transitions_`
  };
  struct Cell {
    Address address;
    Value initial;
    unsigned bytes;
  };

  StateId look_up(StateId state, Value value);
  [[nodiscard]] StateId known_successor(StateId state, Value value) const;
  StateId make_step(StateId state, Value value);
  StateId& successor_on(StateId state, Value value);
  void restore_step(Step step, std::string_view packed_successor);
  [[nodiscard]] std::uint64_t sign_of(Step step) const;
  std::unique_lock<std::mutex> lock_and_catch_up();
  /// Precondition: it holds the lock.
  void publish_steps();
  StateId intern_thread();
  Location locate(Address address, const Action& action);
  /// Both throw WrongAssumption if a cell turns out to be contested.
  void admit_claims(StateId before);
  void admit_access(const Request& request);
  /// Logs the step from `from` to the thread in the interpreter.
  StateId log_step(StateId from, Value read = 0);
  ThreadId thread_named(ThreadName name);

  ExecutablePtr executable_;
  std::unique_ptr<Blocks> blocks_;
  std::unique_ptr<Interpreter> interpreter_;
  IdVector<StateId, State> states_;
  ByteTable packed_states_;
  boost::unordered_flat_map<std::pair<std::uint32_t, Value>, StateId> transitions_;
  std::vector<Step> steps_;
  std::vector<bool> only_computed_; ///< for each step, whether its new state is all that it has left behind
  IdVector<Location, Cell> cells_;
  std::map<Address, Location> locations_;
  Tenancy tenancy_;
  IdVector<ThreadId, StateId> starts_;
  IdVector<ThreadId, ThreadName> names_;
  std::vector<ThreadId> order_;
  std::map<ThreadId, FunctionId> spawned_functions_;
  std::string buffer_;
  std::uint64_t ticks_ = 0;
  std::shared_ptr<SharedSteps> shared_;
  double seconds_of_learning_ = 0;
};

} // namespace tracecount
