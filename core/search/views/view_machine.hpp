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
// Races: each access to a cell that may have non-atomic ones leaves a *trace*, which views pass on as they do
// messages. An access races with a conflicting trace that is not in its view.
#pragma once

#include "core/search/quiet_writes.hpp"
#include "core/search/views/sc_paths.hpp"

namespace tracecount {

class ViewMachine : public QuietWrites<ViewMachine> {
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
    Slot closed = Slot::None; ///< the messages that its next read has declined, or the one at which it stays
    Slot acquirable =
        Slot::None;           ///< what an acquire fence would add; these two only if the program has fences
    Slot fenced = Slot::None; ///< its view at the last release fence
    bool stays = false;
  };
  /// A cell without items has one message, with the value in `world`. The first message of a cell is in every
  /// view.
  struct State {
    World world;
    IdVector<ThreadId, Views> views{};
    std::vector<Item> items{}; ///< by location and kind; messages in mo
    ViewTable table{};
    std::optional<ScPaths> paths{}; ///< if the SC axiom can matter
    std::size_t steps = 0;
    std::size_t saves = 0; ///< the states before it to which the search will return

    [[nodiscard]] std::size_t bytes() const {
      return sizeof(State) + items.size() * sizeof(Item) + table.bytes() + (paths ? paths->bytes() : 0);
    }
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
    return next(state, thread).is_access() ? !sources(state, thread).empty()
                                           : state.world.enabled(automaton_, thread);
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
  static void visit_names(State& state, auto&& visit) {
    std::uint64_t age = 0;
    for (auto item = state.items.rbegin(); item != state.items.rend(); ++item) {
      age = item != state.items.rbegin() && item->location == std::prev(item)->location ? age + 1 : 0;
      if (item->kind == Item::Kind::Message)
        visit(item->location, item->value, 3 + age);
      else
        visit(item->location);
    }
    if (state.paths) state.paths->visit_locations(visit);
    restore_order(state);
  }

  template <class Uses = AllMayMatter>
  void put_key(std::string& key, const State& state, const SleepSet& asleep, Uses&& uses = {}) {
    put_views(key, state, asleep, [&](StateId thread, Location location) {
      return !uses.may_access(thread, location)     ? Use::None
             : uses.may_use_value(thread, location) ? Use::Contents
                                                    : Use::Access;
    });
    uses.put_live_memory(key, state.world);
  }

private:
  friend QuietWrites;

  using ItemKind = Item::Kind;
  using Slots = boost::container::small_vector<Slot, 16>;
  enum class Use : std::uint8_t { None, Access, Contents };
  using UseOf = std::function<Use(StateId, Location)>;
  /// Indices in `items`.
  struct Range {
    std::size_t first = 0;
    std::size_t end = 0;
  };

  [[nodiscard]] const Action& next(const State& state, Agent thread) const {
    return automaton_.action(state.world.state(thread));
  }
  static Range range_of(const State& state, Location location, Item::Kind kind);
  /// The index of the last message of the range that is in the thread's view.
  static std::size_t floor_of(const State& state, Range messages, ThreadId thread);
  static ScPaths::Access access_at(const State& state, ThreadId thread, std::size_t source,
                                   MemoryOrder order);
  static bool carries_nothing(const State& state, Slot holder) {
    return state.table.is_empty(holder) && !(state.paths && state.paths->is_on_a_path(holder));
  }
  /// The messages that the thread's access may read or follow, by their age: 0 is the last in mo.
  const std::vector<Option>& sources(const State& state, ThreadId thread);
  /// Whether the turn, as `apply` takes it, only makes its thread stay.
  [[nodiscard]] bool is_stay(const State& state, Turn turn) const;
  /// Whether the runs in which the thread waits at the last message are counted elsewhere.
  [[nodiscard]] bool has_declined_to_wait(const State& state, ThreadId thread) const;
  /// A conflicting trace that the thread does not know of, or null.
  static const Item* rival_trace(const State& state, ThreadId thread, Touch touch, bool non_atomic);

  /// Items are in order and no slot is used twice. The last message of a cell has the value in `world`, and
  /// each thread's view is closed downwards in mo.
  [[nodiscard]] bool is_well_formed(const State& state) const;

  static void restore_order(State& state);
  void add_views(State& state, ThreadId thread) const;
  static MemoryOrder order_of(const Action& action, const Effect& effect);
  static std::vector<Item>::iterator at_index(std::vector<Item>& items, std::size_t index) {
    return items.begin() + static_cast<std::ptrdiff_t>(index);
  }

  // view_steps.cpp
  /// The option of an access is here the age of its message. So a run can be replayed without its sleep sets.
  Change apply(State& state, Turn turn);
  void stay(State& state, Change& change) const;
  void access(State& state, Change& change);
  void write(State& state, std::size_t after, Value value, Change& change);
  void leave_trace(State& state, bool non_atomic, Change& change);
  void synchronise(State& state, const Action& action, ThreadId thread) const;
  static void pass_on(State& state, Slot into, Slot from);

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

  // view_keys.cpp
  void put_views(std::string& key, const State& state, const SleepSet& asleep, const UseOf& use_of);
  void select_items(const State& state, const SleepSet& asleep, Range cell, const UseOf& use_of);
  [[nodiscard]] std::size_t first_in_reach(const State& state, const SleepSet& asleep, Range messages,
                                           ThreadId thread) const;
  /// Without the cells for which `skips` holds.
  template <class Skips> void put_view(std::string& key, const State& state, Slot view, Skips skips) const;

  Automaton automaton_;
  bool has_fences_ = false;
  bool has_joins_ = false;
  bool forgets_early_ = automaton_.executable()->announces;
  bool passes_views_ = false;            ///< one thread can come to know another's view
  std::vector<bool> has_plain_accesses_; ///< by region; all false unless races are bugs
  std::optional<ScPaths> first_paths_;
  IdVector<Location, std::optional<bool>> is_traced_;
  std::vector<State> saved_; ///< by their `saves`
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
  std::vector<Slot> with_ports_; ///< the selected messages that an access can get behind
  std::vector<ThreadId> users_;
  IdVector<ThreadId, std::string> parts_;
  std::vector<std::string_view> sorted_parts_;
};

} // namespace tracecount
