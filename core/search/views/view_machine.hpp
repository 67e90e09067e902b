// RC11 without its SC axiom, as an interleaving machine. Each location has its writes in mo, as *messages*. A
// thread's *view* holds the messages that it may no longer go back behind, and a message carries the view
// that acquiring it gives. A read takes any message from the thread's view on, and a write goes to any place
// after it.
//
// Each execution exactly once: po ∪ rf has no cycle, so an execution has runs, and they are the orders that
// extend po ∪ rf. In each, an event has exactly one option that agrees with the execution. So steps never
// conflict, and all that is open is whether a read comes before a write is made. A write is therefore quiet.
// A sleeping read has *declined* the messages that are there, since the runs that take one are counted
// elsewhere. A new message wakes it, and the declined ones stay closed to it.
//
// Races: each access to a cell that may have non-atomic ones leaves a *trace*, which views pass on as they do
// messages. An access races with a conflicting trace that is not in its view.
#pragma once

#include "core/search/interleaving_machine.hpp"
#include "core/search/views/view_table.hpp"

namespace tracecount {

class ViewMachine {
public:
  struct Item {
    /// A head is the view of a thread's last release write, which its later writes to that cell pass on.
    enum class Kind : std::uint8_t { Message, Trace, Head };

    Location location{};
    Kind kind = Kind::Message;
    bool is_glued = false; ///< a message of an update: nothing comes between it and the one before
    bool writes = false;   ///< these two of a trace
    bool non_atomic = false;
    ThreadId thread = ThreadId::None;
    Slot slot = Slot::None;
    std::int64_t step = WitnessStep::kInitial; ///< that made it
    Value value = 0;
  };
  struct Views {
    Slot current = Slot::None;
    Slot closed = Slot::None; ///< the messages that its next read has declined
    Slot acquirable =
        Slot::None;           ///< what an acquire fence would add; these two only if the program has fences
    Slot fenced = Slot::None; ///< its view at the last release fence
  };
  /// A cell without items has one message, with the value in `world`. The first message of a cell is in every
  /// view.
  struct State {
    World world;
    IdVector<ThreadId, Views> views{};
    std::vector<Item> items{}; ///< by location and kind; messages in mo
    ViewTable table{};
    std::size_t steps = 0;
  };
  struct Change {
    Turn turn; ///< as `apply` takes it
    World::Change event{};
    Slot message = Slot::None; ///< that it has written
    bool races = false;
  };
  static constexpr Rivals kRivals = Rivals::Writes;

  /// Whether the SC axiom is idle: there is no seq_cst fence, and only one cell has seq_cst accesses. The
  /// axiom then relates only accesses to that cell, which coherence orders already.
  static bool covers(const Bytecode& program);

  ViewMachine(ExecutablePtr executable, Undo undo);

  Machine& automaton() { return machine_; }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return machine_.threads(); }
  static const World& world(const State& state) { return state.world; }
  static StateId place(const State& state, Agent thread) { return state.world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) { return change.event; }

  [[nodiscard]] bool is_live(const State& state, Agent thread) const {
    return next(state, thread).is_event();
  }
  [[nodiscard]] bool enabled(const State& state, Agent thread) {
    return next(state, thread).is_access() ? !sources(state, thread).empty()
                                           : state.world.enabled(machine_, thread);
  }
  [[nodiscard]] bool may_write(const State& state, Agent thread) const {
    return next(state, thread).may_write();
  }
  [[nodiscard]] std::size_t options(const State& state, Agent thread) {
    return next(state, thread).is_access() ? sources(state, thread).size() : next(state, thread).options();
  }
  Change step(State& state, Turn turn);
  void undo(State& state, const Change& /*change*/) { std::swap(state, saved_[state.steps - 1]); }
  bool wakes(State& state, Agent sleeper, const Change& change) const;
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return state.world.failed(machine_, change.event);
  }
  [[noreturn]] void report_race(std::span<const Turn> run);
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang);
  Witness witness(std::span<const Turn> run, bool at_end);
  static void hide(State& state, Agent thread) { state.world.hide(thread); }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    put_views(key, state, asleep, [&](StateId thread, Location location) {
      return !uses.may_access(thread, location)     ? Use::None
             : uses.may_use_value(thread, location) ? Use::Contents
                                                    : Use::Access;
    });
    uses.put_live_memory(key, state.world);
  }

  bool is_quiet(auto& facts, const State& state, Agent thread) const {
    return next(state, thread).kind == ActionKind::Write || facts.is_quiet(state.world.state(thread));
  }
  bool may_be_overtaken(auto& facts, const State& state, Agent thread, Agent other) const {
    return next(state, thread).kind != ActionKind::Write &&
           facts.may_conflict(state.world.state(thread), other, state.world.state(other));
  }
  bool may_be_released(auto& facts, const State& state, Agent thread, Agent other) const {
    return may_end_wait(machine_, facts, state.world, thread, other);
  }

private:
  enum class Use : std::uint8_t { None, Access, Contents };
  using UseOf = std::function<Use(StateId, Location)>;
  /// Indices in `items`.
  struct Range {
    std::size_t first = 0;
    std::size_t end = 0;
  };

  [[nodiscard]] const Action& next(const State& state, Agent thread) const {
    return machine_.action(state.world.state(thread));
  }
  static Range range_of(const State& state, Location location, Item::Kind kind);
  /// The index of the last message of the range that is in the thread's view.
  static std::size_t floor_of(const State& state, Range messages, ThreadId thread);
  /// The messages that the thread's access may read or follow, by their age: 0 is the last in mo.
  const std::vector<Option>& sources(const State& state, ThreadId thread);
  /// A conflicting trace that the thread does not know of, or null.
  static const Item* rival_trace(const State& state, ThreadId thread, Touch touch, bool non_atomic);

  void add_views(State& state, ThreadId thread) const;
  /// The option of an access is here the age of its message. So a run can be replayed without its sleep sets.
  Change apply(State& state, Turn turn);
  void access(State& state, Change& change);
  void write(State& state, std::size_t after, Value value, Change& change);
  void leave_trace(State& state, bool non_atomic, Change& change);
  void synchronise(State& state, const Action& action, ThreadId thread) const;
  void retire(State& state, ThreadId thread) const;
  static void drop_views(State& state, ThreadId thread);
  [[nodiscard]] bool holds_back(const State& state, ThreadId thread) const;
  void forget_the_past(State& state) const;

  // view_keys.cpp
  void put_views(std::string& key, const State& state, const SleepSet& asleep, const UseOf& use_of);
  void select_items(const State& state, const SleepSet& asleep, Range cell, const UseOf& use_of);
  [[nodiscard]] std::size_t first_in_reach(const State& state, const SleepSet& asleep, Range messages,
                                           ThreadId thread) const;
  /// Without the cells for which `skips` holds.
  template <class Skips> void put_view(std::string& key, const State& state, Slot view, Skips skips) const;

  Machine machine_;
  bool saves_states_;
  bool has_fences_ = false;
  bool has_joins_ = false;
  bool passes_views_ = false;            ///< one thread can come to know another's view
  std::vector<bool> has_plain_accesses_; ///< by region; all false unless races are bugs
  IdVector<Location, std::optional<bool>> is_traced_;
  std::vector<State> saved_; ///< before each step
  std::vector<Option> sources_;
  // These three make sense only while a run is replayed.
  IdVector<Location, std::optional<std::int64_t>> last_steps_; ///< of the write that is last in mo
  std::int64_t last_source_ = 0;
  Item last_rival_;

  struct Selected {
    const Item* item;
    bool shows_value = false;
    bool is_first = false; ///< of its cell's messages
  };
  std::vector<Selected> selected_;
  std::vector<ThreadId> users_;
  IdVector<ThreadId, std::string> parts_;
  std::vector<std::string_view> sorted_parts_;
};

} // namespace tracecount
