// RC11 as an interleaving machine. Each location has its writes in mo, as *messages*. A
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
// A thread waits for good if the message that ends up last in mo makes it wait. If it could go on with a
// stale one, it has one more option for that: it *stays* at the last message, and makes no event. Such a run
// counts only if that message is still the last at its end.
//
// The SC axiom only takes options away (sc_paths.hpp). It holds of every prefix of an execution, so all of
// the above stays true.
//
// It serves reads-from classes for as long as each plain write has one place: rf then fixes all options.
//
// A race between two accesses is found by whichever of them the run makes later (traces.hpp).
#pragma once

#include "core/search/quiet_writes.hpp"
#include "core/search/sc/robustness.hpp"
#include "core/search/views/sc_paths.hpp"
#include "core/search/views/traces.hpp"

namespace tracecount {

class ViewMachine : public QuietWrites<ViewMachine> {
public:
  struct Item {
    /// A head is the view of a thread's last release write, which its later writes to that cell pass on.
    enum class Kind : std::uint8_t { Message, Head };

    Location location{};
    Kind kind = Kind::Message;
    bool is_glued = false;    ///< a message of an update: nothing comes between it and the one before
    bool shows_value = false; ///< these two only in a sketch
    bool carries = false;
    ThreadId thread = ThreadId::None; ///< of a head
    Slot slot = Slot::None;
    std::int64_t step = WitnessStep::kInitial; ///< that made it
    Value value = 0;
  };
  struct Views {
    Slot current = Slot::None;
    Slot closed = Slot::None; ///< the messages that its next read has declined, or the one at which it stays
    Slot acquirable =
        Slot::None;           ///< what an acquire fence would add; these two only if the program has fences
    Slot fenced = Slot::None; ///< its view at the last release fence
    Slot epoch = Slot::None;  ///< of its traces since it last passed its view on
    bool stays = false;
  };
  /// A cell without items has one message, with the value in `world`. The first message of a cell is in every
  /// view.
  struct State {
    World world;
    IdVector<ThreadId, Views> views{};
    std::vector<Item> items{}; ///< by location and kind; messages in mo
    ViewTable table{};
    Traces traces{};
    std::optional<ScPaths> paths{}; ///< if the SC axiom can matter
    std::size_t steps = 0;
    std::size_t saves = 0; ///< the states before it to which the search will return

    [[nodiscard]] std::size_t bytes() const {
      return sizeof(State) + items.size() * sizeof(Item) + table.bytes() + traces.bytes() +
             (paths ? paths->bytes() : 0);
    }
  };
  /// All of a state that a key shows (view_sketch.cpp).
  struct Sketch {
    World world;
    IdVector<ThreadId, Views> views{};
    std::optional<ScPaths> paths{};
    std::vector<Item> items{};
    std::vector<Trace> traces{}; ///< in any order
    ViewTable table{};
  };
  struct Change {
    Turn turn; ///< as `apply` takes it
    std::size_t steps_before = 0;
    World::Change event{};
    Slot message = Slot::None; ///< that it has written
    bool races = false;
    bool stays = false;
  };

  static constexpr bool kKeysAreGraphs = false;

  ViewMachine(ExecutablePtr executable, Undo undo);

  Automaton& automaton() { return automaton_; }
  [[nodiscard]] State start();
  [[nodiscard]] const std::vector<Agent>& agents() const { return automaton_.threads(); }
  static const World& world(const State& state) { return state.world; }
  static StateId place(const State& state, Agent thread) { return state.world.state(thread); }
  static std::optional<World::Change> event_of(const Change& change) {
    return change.stays ? std::nullopt : std::optional(change.event);
  }

  [[nodiscard]] bool is_live(const State& state, Agent thread) const {
    return next(state, thread).is_event();
  }
  [[nodiscard]] bool enabled(const State& state, Agent thread) {
    const Action& action = next(state, thread);
    return action.kind == ActionKind::Write || (action.is_access() ? !sources(state, thread, 1).empty()
                                                                   : state.world.enabled(automaton_, thread));
  }
  [[nodiscard]] bool may_write(const State& state, Agent thread) const {
    return next(state, thread).may_write();
  }
  [[nodiscard]] std::size_t options(const State& state, Agent thread) {
    return next(state, thread).is_access() ? sources(state, thread).size() : next(state, thread).options();
  }
  Change step(State& state, Turn turn);
  void will_return_to(State& state);
  void undo(State& state, const Change& change) {
    if (state.saves != 0 && saved_[state.saves - 1].steps == change.steps_before)
      std::swap(state, saved_[state.saves - 1]);
  }
  [[nodiscard]] std::size_t bytes() const;
  bool wakes(State& state, Agent sleeper, const Change& change) const;
  [[nodiscard]] bool failed(const State& state, const Change& change) const {
    return !change.stays && state.world.failed(automaton_, change.event);
  }
  [[noreturn]] void report_race(std::span<const Turn> run);
  [[nodiscard]] Outcome outcome(const State& state, bool find_hang);
  Witness witness(std::span<const Turn> run, bool at_end);
  static void hide(State& state, Agent thread) { state.world.hide(thread); }

  // For core/search/merging/crew.
  static World& world_of(State& state) { return state.world; }
  bool dismiss_main(State& state) const;
  static void put_turns_of_main(const Action& /*event*/, std::vector<Turn>& turns) {
    turns.push_back({Agent{}});
  }
  void sketch(Sketch& sketch, const State& state, const SleepSet& asleep, auto& uses) {
    sketch.world = state.world;
    sketch.views = state.views;
    sketch.paths = state.paths;
    select(sketch, state, asleep, use_of(uses));
  }
  static World& world_of(Sketch& sketch) { return sketch.world; }
  static void visit_names(Sketch& sketch, auto&& visit) {
    constexpr std::uint64_t kFirstRoleOfTraces = 3;
    constexpr std::uint64_t kFirstRoleOfMessages = 7;
    std::uint64_t age = 0;
    Location last = Location::None;
    for (std::size_t index = sketch.items.size(); index-- > 0;) {
      Item& item = sketch.items[index];
      if (item.kind == Item::Kind::Head) {
        visit(item.location);
        continue;
      }
      age = std::exchange(last, item.location) == item.location ? age + 1 : 0;
      if (item.shows_value)
        visit(item.location, item.value, kFirstRoleOfMessages + age);
      else
        visit(item.location, kFirstRoleOfMessages + age);
    }
    for (Trace& trace : sketch.traces) visit(trace.location, kFirstRoleOfTraces + code_of(trace));
    if (sketch.paths) sketch.paths->visit_locations(visit);
    restore_order(sketch.items);
  }
  void put_key(std::string& key, const Sketch& sketch, const SleepSet& asleep, auto& uses) {
    put_sketch(key, {sketch.world, sketch.views, sketch.paths}, sketch, asleep);
    uses.put_live_memory(key, sketch.world);
  }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    select(sketch_, state, asleep, use_of(uses));
    put_sketch(key, {state.world, state.views, state.paths}, sketch_, asleep);
    uses.put_live_memory(key, state.world);
  }

private:
  friend QuietWrites;

  using ItemKind = Item::Kind;
  using UseOf = std::function<CellUse(StateId, Location)>;
  /// The parts of a sketch that are the same as in its state.
  struct Unpruned {
    const World& world;
    const IdVector<ThreadId, Views>& views;
    const std::optional<ScPaths>& paths;
  };
  /// Indices in `items`.
  struct Range {
    std::size_t first = 0;
    std::size_t end = 0;
  };

  [[nodiscard]] const Action& next(const State& state, Agent thread) const {
    return automaton_.action(state.world.state(thread));
  }
  static Range range_of(const State& state, Location location, Item::Kind kind);
  /// The index of the last message of the range that the table has in the thread's view.
  static std::size_t floor_of(const State& state, const ViewTable& table, Range messages, ThreadId thread);
  static ScPaths::Access access_at(const State& state, ThreadId thread, std::size_t source,
                                   MemoryOrder order);
  static bool carries_nothing(const State& state, Slot holder) {
    return state.table.is_empty(holder) && !(state.paths && state.paths->is_on_a_path(holder));
  }
  /// The messages that the thread's access may read or follow, by their age: 0 is the last in mo. It
  /// may stop when it has `enough`.
  const std::vector<Option>& sources(const State& state, ThreadId thread, std::size_t enough = kMostOptions);
  /// Whether the turn, as `apply` takes it, only makes its thread stay.
  [[nodiscard]] bool is_stay(const State& state, Turn turn) const;
  /// Whether the runs in which the thread waits at the last message are counted elsewhere.
  [[nodiscard]] bool has_declined_to_wait(const State& state, ThreadId thread) const;

  /// Items are in order and no slot is used twice. The last message of a cell has the value in `world`, and
  /// each thread's view is closed downwards in mo.
  [[nodiscard]] bool is_well_formed(const State& state) const;

  static void restore_order(std::vector<Item>& items);
  void add_views(State& state, ThreadId thread) const;
  static MemoryOrder order_of(const Action& action, const Effect& effect);
  static std::vector<Item>::iterator at_index(std::vector<Item>& items, std::size_t index) {
    return items.begin() + static_cast<std::ptrdiff_t>(index);
  }

  // view_steps.cpp
  /// The option of an access is here the age of its message. So a run can be replayed without its sleep sets.
  Change apply(State& state, Turn turn);
  void stay(State& state, Change& change) const;
  /// False, with nothing done, unless the access needs no message.
  bool access_plainly(State& state, Change& change);
  void access(State& state, Change& change);
  void write(State& state, std::size_t after, Value value, Change& change);
  void leave_trace(State& state, bool non_atomic, Change& change);
  void synchronise(State& state, const Action& action, ThreadId thread) const;
  static void pass_on(State& state, Slot into, Slot from);
  static void release(State& state, Slot into, ThreadId thread);

  // view_forgetting.cpp
  void forget_before_plain_write(State& state, Location location, const Change& change) const;
  void retire(State& state, ThreadId thread) const;
  static void drop_views(State& state, ThreadId thread);
  [[nodiscard]] bool holds_back(const State& state, ThreadId thread) const;
  void forget_the_past(State& state) const;
  /// Also empties the list.
  static void free_slots(State& state, Slots& slots);
  static void erase_items(State& state, auto is_gone) {
    Slots gone;
    std::erase_if(state.items,
                  [&](const Item& item) { return is_gone(item) && (gone.push_back(item.slot), true); });
    free_slots(state, gone);
  }

  // view_sketch.cpp
  static UseOf use_of(auto& uses) {
    return [&uses](StateId thread, Location location) { return uses.use_of(thread, location); };
  }
  /// Sets the items, the traces and the table.
  void select(Sketch& sketch, const State& state, const SleepSet& asleep, const UseOf& use_of);
  void anticipate(ViewTable& table, const State& state, ThreadId thread) const;
  void select_items(Sketch& sketch, const State& state, const SleepSet& asleep, Range cell,
                    const UseOf& use_of);
  [[nodiscard]] std::size_t first_in_reach(const State& state, const ViewTable& table, const SleepSet& asleep,
                                           Range messages, ThreadId thread) const;
  void drop_bare_messages(Sketch& sketch, const State& state);
  /// Those that an access can get behind, which are all but the first of each cell.
  void list_later_messages(const Sketch& sketch);

  // view_keys.cpp
  static unsigned code_of(const Trace& trace) {
    return (trace.writes ? 2U : 0U) + (trace.non_atomic ? 1U : 0U);
  }
  void put_sketch(std::string& key, const Unpruned& state, const Sketch& sketch, const SleepSet& asleep);
  void put_view(std::string& key, const Unpruned& state, const Sketch& sketch, Slot view) const;
  void put_thread(std::string& key, const Unpruned& state, const Sketch& sketch, ThreadId thread,
                  bool sleeps) const;
  void put_traces(std::string& key, const Sketch& sketch);

  Automaton automaton_;
  bool counts_classes_ = stands_in_for_classes(*automaton_.executable());
  bool has_fences_ = false;
  bool has_joins_ = false;
  bool forgets_early_ = automaton_.executable()->finds_races;
  bool passes_views_ = false;            ///< one thread can come to know another's view
  std::vector<bool> has_plain_accesses_; ///< by region; all false unless races are bugs
  std::optional<ScPaths> first_paths_;
  IdVector<Location, std::optional<bool>> is_traced_;
  std::vector<State> saved_; ///< by their `saves`
  std::vector<Option> sources_;
  // These three make sense only while a run is replayed.
  IdVector<Location, std::optional<std::int64_t>> last_steps_; ///< of the write that is last in mo
  std::int64_t last_source_ = 0;
  Trace last_rival_;

  // These only save allocations.
  Sketch sketch_;
  std::vector<ThreadId> live_;
  std::vector<ThreadId> users_;
  std::vector<Slot> later_messages_;
  std::vector<Slot> rows_;
  IdVector<ThreadId, std::string> parts_;
  std::vector<std::pair<std::string_view, ThreadId>> sorted_parts_;
  std::vector<std::pair<std::string, Slot>> columns_;
  IdVector<Slot, std::uint64_t> ranks_;
  std::vector<std::uint64_t> codes_;
};

} // namespace tracecount
