// The options that a state of the view machine gives to a search.
#include "core/search/views/view_machine.hpp"

#include "core/program/analyses/reachable.hpp"

#include <set>
#include <utility>

namespace tracecount {
namespace {

/// The SC axiom is idle if there is no seq_cst fence, and only one cell has seq_cst accesses. It then relates
/// only accesses to that cell, which coherence orders already.
std::optional<ScPaths> paths_for(const Bytecode& program) {
  std::set<Value> cells;
  bool has_computed_cell = false;
  for (const Instruction* each : reachable_events(program)) {
    if (each->order != MemoryOrder::SeqCst &&
        (each->atomic != Atomic::CompareExchange || each->failure_order != MemoryOrder::SeqCst))
      continue;
    if (each->op == Op::Fence) return ScPaths(true);
    has_computed_cell |= !each->a.is_constant();
    cells.insert(each->a.value);
  }
  return has_computed_cell || cells.size() > 1 ? std::optional(ScPaths(false)) : std::nullopt;
}

} // namespace

ViewMachine::ViewMachine(ExecutablePtr executable, Undo /*undo*/)
    : automaton_(std::move(executable)), has_plain_accesses_(automaton_.program().globals.size() + 1),
      first_paths_(paths_for(automaton_.program())) {
  for (const Instruction* event : reachable_events(automaton_.program())) {
    const Instruction& each = *event;
    has_fences_ |= each.op == Op::Fence;
    forgets_early_ &= !may_wait(each.atomic) || each.atomic == Atomic::Lock;
    has_joins_ |= is_one_of(each.op, Op::Join, Op::JoinAll);
    passes_views_ |= releases(each.order) || is_one_of(each.op, Op::Spawn, Op::Join, Op::JoinAll);
    const bool is_plain = each.order == MemoryOrder::NonAtomic || is_one_of(each.op, Op::Announce, Op::Free);
    if (is_plain && automaton_.executable()->finds_races) has_plain_accesses_[raw(each.region)] = true;
  }
}

ViewMachine::State ViewMachine::start() {
  State state{.world = World(automaton_), .paths = first_paths_};
  for (ThreadId thread{}; automaton_.starts().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
    add_views(state, thread);
  return state;
}

MemoryOrder ViewMachine::order_of(const Action& action, const Effect& effect) {
  return action.kind == ActionKind::Update && !effect.writes() ? action.failure_order : action.order;
}

void ViewMachine::add_views(State& state, ThreadId thread) const {
  Views& views = state.views.grow_to(thread) = {state.table.take_slot(), state.table.take_slot()};
  if (!has_fences_) return;
  views.acquirable = state.table.take_slot();
  views.fenced = state.table.take_slot();
}

ViewMachine::Range ViewMachine::range_of(const State& state, Location location, ItemKind kind) {
  const auto key_of = [](Location cell, ItemKind of) { return std::uint64_t{raw(cell)} << 8U | raw(of); };
  const std::uint64_t wanted = key_of(location, kind);
  const auto key = [&](const Item& item) { return key_of(item.location, item.kind); };
  const auto first = state.items.begin() + first_not_below(state.items, wanted, key);
  const auto end =
      std::find_if(first, state.items.end(), [&](const Item& item) { return key(item) != wanted; });
  return {static_cast<std::size_t>(first - state.items.begin()),
          static_cast<std::size_t>(end - state.items.begin())};
}

std::size_t ViewMachine::floor_of(const State& state, const ViewTable& table, Range messages,
                                  ThreadId thread) {
  std::size_t floor = messages.end - 1;
  while (floor != messages.first && !table.has(state.views[thread].current, state.items[floor].slot)) --floor;
  return floor;
}

ScPaths::Access ViewMachine::access_at(const State& state, ThreadId thread, std::size_t source,
                                       MemoryOrder order) {
  const Item& item = state.items[source];
  const bool is_last = source + 1 == range_of(state, item.location, ItemKind::Message).end;
  return {state.views[thread].current, item.location, item.slot,
          is_last ? Slot::None : state.items[source + 1].slot, order == MemoryOrder::SeqCst};
}

// Coherence allows every message from the floor on. An access that writes goes right after its message, so it
// cannot take one that an update has already taken. A plain write "takes" a message too, only to say where in
// mo it goes.
const std::vector<Option>& ViewMachine::sources(const State& state, ThreadId thread, std::size_t enough) {
  const Action action = next(state, thread);
  const Range messages = range_of(state, action.location, ItemKind::Message);
  // A futile read is put off to the end, as under the other models. But not if it might race.
  const auto is_put_off = [&](Value value) {
    return action.order != MemoryOrder::NonAtomic &&
           is_futile(automaton_, state.world.state(thread), value) &&
           state.traces.rival(state.table, state.views[thread].current, {action.location, action.may_write()},
                              false) == nullptr;
  };
  const auto breaks_sc = [&](std::size_t age, const Effect& effect) {
    if (!state.paths || age == 0) return false;
    const MemoryOrder order = order_of(action, effect);
    return state.paths->closes_cycle(access_at(state, thread, messages.end - 1 - age, order),
                                     action.reads() && acquires(order), effect.writes());
  };
  const auto offer = [&](std::size_t age, Value value, bool is_taken) {
    const Effect effect = effect_of(action, value);
    if (!effect.waits() && !(effect.writes() && is_taken) && !breaks_sc(age, effect) && !is_put_off(value))
      sources_.push_back(make_id<Option>(age));
  };
  sources_.clear();
  if (state.views[thread].stays) return sources_;
  if (messages.first == messages.end) {
    offer(0, state.world.value(automaton_, action.location), false);
    return sources_;
  }
  if (messages.end - messages.first > kMostOptions)
    throw LimitReached("too large to count: a read has too many writes to choose from");
  for (std::size_t index = messages.end, floor = floor_of(state, state.table, messages, thread);
       sources_.size() < enough && index-- > floor;)
    if (!state.table.has(state.views[thread].closed, state.items[index].slot))
      offer(messages.end - 1 - index, state.items[index].value,
            index + 1 != messages.end && state.items[index + 1].is_glued);
  // A thread that could go on with a stale message may still hang or wait, if the last one stays the last.
  if (const Item& last = state.items[messages.end - 1];
      !sources_.empty() && sources_.front() != Option::First &&
      !state.table.has(state.views[thread].closed, last.slot) &&
      (automaton_.executable()->spin_loops || effect_of(action, last.value).waits()))
    sources_.push_back(Option::First);
  return sources_;
}

bool ViewMachine::is_stay(const State& state, Turn turn) const {
  const Action& action = next(state, turn.thread);
  return may_wait(action.atomic) && action.is_access() && turn.option == Option::First &&
         effect_of(action, state.world.value(automaton_, action.location)).waits();
}

bool ViewMachine::has_declined_to_wait(const State& state, ThreadId thread) const {
  if (!is_stay(state, {thread})) return false;
  const Range messages = range_of(state, next(state, thread).location, ItemKind::Message);
  const Views& views = state.views[thread];
  return views.stays != (messages.first != messages.end &&
                         state.table.has(views.closed, state.items[messages.end - 1].slot));
}

bool ViewMachine::is_well_formed(const State& state) const {
  const auto place = [](const Item& item) { return std::pair(item.location, item.kind); };
  if (!std::ranges::is_sorted(state.items, {}, place)) return false;
  std::set<Slot> slots;
  for (const Item& item : state.items) {
    if (!slots.insert(item.slot).second) return false;
    if (item.kind != ItemKind::Message) continue;
    const Range messages = range_of(state, item.location, ItemKind::Message);
    if (state.items[messages.end - 1].value != state.world.value(automaton_, item.location)) return false;
    const auto has_gap = [&](const Views& views) {
      return views.current != Slot::None && state.table.has(views.current, item.slot) &&
             std::any_of(&state.items[messages.first], &item, [&](const Item& earlier) {
               return &earlier != &state.items[messages.first] &&
                      !state.table.has(views.current, earlier.slot);
             });
    };
    if (std::ranges::any_of(state.views, has_gap)) return false;
  }
  return std::ranges::all_of(state.views, [&](const Views& views) {
    return views.current == Slot::None || slots.insert(views.current).second;
  });
}

void ViewMachine::will_return_to(State& state) {
  saved_.resize(std::max(saved_.size(), state.saves + 1));
  saved_[state.saves] = state;
  ++state.saves;
}

std::size_t ViewMachine::bytes() const {
  std::size_t sum = 0;
  for (const State& state : saved_) sum += state.bytes();
  return sum;
}

ViewMachine::Change ViewMachine::step(State& state, Turn turn) {
  TRACECOUNT_ASSERT(enabled(state, turn.thread) && raw(turn.option) < options(state, turn.thread));
  automaton_.count_work(state.bytes() / sizeof(Item));
  if (counts_classes_ && next(state, turn.thread).kind == ActionKind::Write &&
      sources(state, turn.thread, 2).size() > 1)
    may_meet_class_twice(automaton_);
  if (next(state, turn.thread).is_access())
    turn.option = sources(state, turn.thread, raw(turn.option) + 1)[raw(turn.option)];
  return apply(state, turn);
}

// A renaming moves few of them, and so an insertion sort is the quickest.
void ViewMachine::restore_order(std::vector<Item>& items) {
  const auto place = [](const Item& item) { return std::pair(item.location, item.kind); };
  for (auto item = items.begin(); item != items.end(); ++item) {
    const Item moved = *item;
    auto to = item;
    for (; to != items.begin() && place(moved) < place(to[-1]); --to) *to = to[-1];
    *to = moved;
  }
}

// The sleeper has been tried on every message in its reach. Only the new one makes new executions, so all the
// others are closed to it. If the new one lies below its floor, it sleeps on.
bool ViewMachine::wakes(State& state, Agent sleeper, const Change& change) const {
  const Action& action = next(state, sleeper);
  if (change.message == Slot::None || action.location != change.event.touch.location ||
      action.kind == ActionKind::Write)
    return false;
  const Range messages = range_of(state, action.location, ItemKind::Message);
  if (messages.first == messages.end) return false;
  const std::span<const Item> in_reach(at_index(state.items, floor_of(state, state.table, messages, sleeper)),
                                       at_index(state.items, messages.end));
  if (std::ranges::count(in_reach, change.message, &Item::slot) == 0) return false;
  for (const Item& message : in_reach)
    if (message.slot != change.message) state.table.add(state.views[sleeper].closed, message.slot);
  return true;
}

// A thread that could still go on with the latest message has declined it, so its run is counted elsewhere.
Outcome ViewMachine::outcome(const State& state, bool find_hang) {
  for (const ThreadId thread : std::vector(automaton_.threads()))
    if (const Location location = next(state, thread).location;
        has_declined_to_wait(state, thread) ||
        (state.world.enabled(automaton_, thread) &&
         (location == Location::None || state.views[thread].stays ||
          !is_futile(automaton_, state.world.state(thread), state.world.value(automaton_, location)))))
      return Outcome::Blocked;
  return outcome_at_end(automaton_, state.world, find_hang);
}

} // namespace tracecount
