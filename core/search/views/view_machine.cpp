#include "core/search/views/view_machine.hpp"

#include "core/trees/race_report.hpp"

#include <boost/container/small_vector.hpp>

#include <set>
#include <utility>

namespace tracecount {
namespace {

using ItemKind = ViewMachine::Item::Kind;

auto at_index(auto& items, std::size_t index) { return items.begin() + static_cast<std::ptrdiff_t>(index); }

void erase_items(ViewMachine::State& state, auto is_gone) {
  std::erase_if(state.items, [&](const ViewMachine::Item& item) {
    return is_gone(item) && (state.table.free_slot(item.slot), true);
  });
}

} // namespace

bool ViewMachine::covers(const Bytecode& program) {
  std::set<Value> cells;
  for (const Instruction& each : program.code) {
    const bool is_seq_cst = each.order == MemoryOrder::SeqCst || (each.atomic == Atomic::CompareExchange &&
                                                                  each.failure_order == MemoryOrder::SeqCst);
    if (!is_event(each.op) || !is_seq_cst) continue;
    if (each.op == Op::Fence || !each.a.is_constant()) return false;
    cells.insert(each.a.value);
  }
  return cells.size() <= 1;
}

ViewMachine::ViewMachine(ExecutablePtr executable, Undo undo)
    : machine_(std::move(executable)), saves_states_(undo == Undo::Yes),
      has_plain_accesses_(machine_.program().globals.size() + 1) {
  for (const Instruction& each : machine_.program().code) {
    if (!is_event(each.op)) continue;
    has_fences_ |= each.op == Op::Fence;
    has_joins_ |= is_one_of(each.op, Op::Join, Op::JoinAll);
    passes_views_ |= releases(each.order) || is_one_of(each.op, Op::Spawn, Op::Join, Op::JoinAll);
    const bool is_plain = each.order == MemoryOrder::NonAtomic || is_one_of(each.op, Op::Announce, Op::Free);
    if (is_plain && machine_.executable()->announces) has_plain_accesses_[raw(each.region)] = true;
  }
}

ViewMachine::State ViewMachine::start() {
  State state{World(machine_)};
  for (ThreadId thread{}; machine_.starts().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
    add_views(state, thread);
  return state;
}

void ViewMachine::add_views(State& state, ThreadId thread) const {
  Views& views = state.views.grow_to(thread) = {state.table.take_slot(), state.table.take_slot()};
  if (!has_fences_) return;
  views.acquirable = state.table.take_slot();
  views.fenced = state.table.take_slot();
}

void ViewMachine::drop_views(State& state, ThreadId thread) {
  const Views views = std::exchange(state.views[thread], {});
  for (const Slot slot : {views.current, views.closed, views.acquirable, views.fenced})
    if (slot != Slot::None) state.table.free_slot(slot);
  erase_items(state, [&](const Item& item) { return item.kind == ItemKind::Head && item.thread == thread; });
}

ViewMachine::Range ViewMachine::range_of(const State& state, Location location, ItemKind kind) {
  const auto key_of = [](const Item& item) { return std::pair(item.location, item.kind); };
  const auto first = std::ranges::lower_bound(state.items, std::pair(location, kind), {}, key_of);
  const auto end = std::ranges::upper_bound(first, state.items.end(), std::pair(location, kind), {}, key_of);
  return {static_cast<std::size_t>(first - state.items.begin()),
          static_cast<std::size_t>(end - state.items.begin())};
}

std::size_t ViewMachine::floor_of(const State& state, Range messages, ThreadId thread) {
  std::size_t floor = messages.end - 1;
  while (floor != messages.first && !state.table.has(state.views[thread].current, state.items[floor].slot))
    --floor;
  return floor;
}

const ViewMachine::Item* ViewMachine::rival_trace(const State& state, ThreadId thread, Touch touch,
                                                  bool non_atomic) {
  const Range traces = range_of(state, touch.location, ItemKind::Trace);
  for (std::size_t index = traces.first; index < traces.end; ++index)
    if (const Item& trace = state.items[index]; (touch.writes || trace.writes) &&
                                                (non_atomic || trace.non_atomic) &&
                                                !state.table.has(state.views[thread].current, trace.slot))
      return &trace;
  return nullptr;
}

const std::vector<Option>& ViewMachine::sources(const State& state, ThreadId thread) {
  const Action action = next(state, thread);
  const Range messages = range_of(state, action.location, ItemKind::Message);
  // A futile read is put off to the end, as under the other models. But not if it might race.
  const bool awaits = machine_.executable()->drops_runs && action.order != MemoryOrder::NonAtomic &&
                      rival_trace(state, thread, {action.location, action.may_write()}, false) == nullptr;
  const auto offer = [&](std::size_t age, Value value, bool is_taken) {
    const Effect effect = effect_of(action, value);
    if (!effect.waits() && !(effect.writes() && is_taken) &&
        !(awaits && is_futile(machine_, state.world.state(thread), value)))
      sources_.push_back(make_id<Option>(age));
  };
  sources_.clear();
  if (messages.first == messages.end) {
    offer(0, state.world.value(machine_, action.location), false);
    return sources_;
  }
  if (messages.end - messages.first > kMostOptions)
    throw LimitReached("too large to count: a read has too many writes to choose from");
  for (std::size_t index = messages.end, floor = floor_of(state, messages, thread); index-- > floor;)
    if (!state.table.has(state.views[thread].closed, state.items[index].slot))
      offer(messages.end - 1 - index, state.items[index].value,
            index + 1 != messages.end && state.items[index + 1].is_glued);
  // A thread that could go on with a stale message may still hang, if a futile one stays the last.
  if (const Item& last = state.items[messages.end - 1];
      machine_.executable()->spin_loops && !sources_.empty() && sources_.front() != Option::First &&
      !state.table.has(state.views[thread].closed, last.slot) && !effect_of(action, last.value).waits())
    sources_.push_back(Option::First);
  return sources_;
}

ViewMachine::Change ViewMachine::step(State& state, Turn turn) {
  if (saves_states_) {
    saved_.resize(std::max(saved_.size(), state.steps + 1));
    saved_[state.steps] = state;
  }
  if (next(state, turn.thread).is_access()) turn.option = sources(state, turn.thread)[raw(turn.option)];
  return apply(state, turn);
}

ViewMachine::Change ViewMachine::apply(State& state, Turn turn) {
  const ThreadId thread = turn.thread;
  const Action action = next(state, thread);
  Change change{turn};
  if (action.is_access()) {
    access(state, change);
  } else {
    change.event = state.world.step(machine_, turn);
    synchronise(state, action, thread);
  }
  if (!is_live(state, thread)) retire(state, thread);
  forget_the_past(state);
  ++state.steps;
  return change;
}

// The view of a thread that has stopped is of use only to one that joins it. One that waits for all gets it
// at once.
void ViewMachine::retire(State& state, ThreadId thread) const {
  const auto gatherer = std::ranges::find(machine_.threads(), ActionKind::JoinAll,
                                          [&](ThreadId each) { return next(state, each).kind; });
  if (gatherer != machine_.threads().end())
    state.table.join(state.views[*gatherer].current, state.views[thread].current);
  if (gatherer != machine_.threads().end() || !has_joins_ || next(state, thread).kind != ActionKind::Ended)
    drop_views(state, thread);
}

void ViewMachine::synchronise(State& state, const Action& action, ThreadId thread) const {
  const Views views = state.views[thread];
  if (action.kind == ActionKind::Fence && acquires(action.order))
    state.table.join(views.current, views.acquirable);
  if (action.kind == ActionKind::Fence && releases(action.order))
    state.table.join(views.fenced, views.current);
  if (action.kind == ActionKind::Spawn) {
    add_views(state, action.other);
    state.table.join(state.views[action.other].current, views.current);
  }
  for (const ThreadId other : machine_.threads()) {
    const bool is_joined = action.kind == ActionKind::JoinAll
                               ? other != thread
                               : action.kind == ActionKind::Join && other == action.other;
    if (!is_joined || state.views[other].current == Slot::None) continue;
    state.table.join(views.current, state.views[other].current);
    drop_views(state, other);
  }
}

void ViewMachine::access(State& state, Change& change) {
  const ThreadId thread = change.turn.thread;
  const StateId before = state.world.state(thread);
  const Action action = machine_.action(before);
  const Views views = state.views[thread];
  Range messages = range_of(state, action.location, ItemKind::Message);
  if (messages.first == messages.end)
    state.items.insert(at_index(state.items, messages.end++),
                       {.location = action.location,
                        .slot = state.table.take_slot(),
                        .step = last_steps_.grow_to(action.location).value_or(WitnessStep::kInitial),
                        .value = state.world.value(machine_, action.location)});
  const std::size_t source = messages.end - 1 - raw(change.turn.option);
  const Item taken = state.items[source];
  const Effect effect = effect_of(action, taken.value);
  const MemoryOrder order =
      action.kind == ActionKind::Update && !effect.writes() ? action.failure_order : action.order;
  change.event = {change.turn, ThreadId::None, before, {action.location, effect.writes()}, taken.value};
  last_source_ = taken.step;

  for (std::size_t index = messages.first + 1; index <= source; ++index)
    state.table.add(views.current, state.items[index].slot);
  state.table.clear(views.closed);
  if (action.kind != ActionKind::Write && order != MemoryOrder::NonAtomic && (acquires(order) || has_fences_))
    state.table.join(acquires(order) ? views.current : views.acquirable, taken.slot);
  leave_trace(state, order == MemoryOrder::NonAtomic, change);
  if (effect.writes()) write(state, source, effect.written, change);
  state.world.set_state(thread, machine_.next(before, taken.value));
}

void ViewMachine::leave_trace(State& state, bool non_atomic, Change& change) {
  const ThreadId thread = change.turn.thread;
  const Touch touch = change.event.touch;
  std::optional<bool>& is_traced = is_traced_.grow_to(touch.location);
  if (!is_traced) {
    const std::optional<GlobalCell> cell = global_at(machine_.program(), machine_.address(touch.location));
    is_traced = has_plain_accesses_[raw(cell ? cell->global->region : Region::Escaped)];
  }
  if (!*is_traced) return;
  if (const Item* rival = rival_trace(state, thread, touch, non_atomic)) {
    change.races = true;
    last_rival_ = *rival;
  }
  // Whatever races with an earlier and weaker trace in this view also races with the new one.
  const Slot view = state.views[thread].current;
  erase_items(state, [&](const Item& item) {
    return item.kind == ItemKind::Trace && item.location == touch.location &&
           (touch.writes || !item.writes) && (non_atomic || !item.non_atomic) &&
           state.table.has(view, item.slot);
  });
  const Slot slot = state.table.take_slot();
  state.items.insert(at_index(state.items, range_of(state, touch.location, ItemKind::Trace).end),
                     {.location = touch.location,
                      .kind = ItemKind::Trace,
                      .writes = touch.writes,
                      .non_atomic = non_atomic,
                      .thread = thread,
                      .slot = slot,
                      .step = static_cast<std::int64_t>(state.steps)});
  state.table.add(view, slot);
}

// A release sequence runs from its head through the same thread's later atomic writes, and on through
// updates.
void ViewMachine::write(State& state, std::size_t after, Value value, Change& change) {
  const ThreadId thread = change.turn.thread;
  const Action& action = machine_.action(change.event.before);
  const Views views = state.views[thread];
  const bool is_update = action.kind == ActionKind::Update;
  const bool is_last = after + 1 == range_of(state, action.location, ItemKind::Message).end;
  const Slot slot = change.message = state.table.take_slot();
  if (is_last) {
    state.world.set_value(machine_, action.location, value);
    last_steps_.grow_to(action.location) = static_cast<std::int64_t>(state.steps);
  } else {
    state.table.copy_column(slot, state.items[after + 1].slot);
  }
  for (const Views& others : state.views)
    if (others.closed != Slot::None) state.table.remove(others.closed, slot);
  state.table.add(views.current, slot);
  state.items.insert(at_index(state.items, after + 1), {.location = action.location,
                                                        .is_glued = is_update,
                                                        .slot = slot,
                                                        .step = static_cast<std::int64_t>(state.steps),
                                                        .value = value});
  if (action.order == MemoryOrder::NonAtomic) return;

  const Range heads = range_of(state, action.location, ItemKind::Head);
  const auto end_of_heads = at_index(state.items, heads.end);
  auto head = std::find_if(at_index(state.items, heads.first), end_of_heads,
                           [&](const Item& item) { return item.thread == thread; });
  if (is_update) state.table.join(slot, state.items[after].slot);
  if (!releases(action.order)) {
    if (has_fences_) state.table.join(slot, views.fenced);
    if (head != end_of_heads) state.table.join(slot, head->slot);
    return;
  }
  state.table.join(slot, views.current);
  if (action.atomic == Atomic::Unlock) return; // all that follows on a mutex passes this view on anyway
  if (head == end_of_heads)
    head = state.items.insert(head, {.location = action.location,
                                     .kind = ItemKind::Head,
                                     .thread = thread,
                                     .slot = state.table.take_slot()});
  state.table.join(head->slot, views.current);
}

// A thread that waits to join a running one will have that one's view, so its own holds nothing back.
bool ViewMachine::holds_back(const State& state, ThreadId thread) const {
  const Action& action = next(state, thread);
  if (action.kind == ActionKind::Join) return !next(state, action.other).is_access();
  const auto goes_on = [&](StateId other) { return machine_.action(other).is_access(); };
  return action.is_event() &&
         (action.kind != ActionKind::JoinAll || std::ranges::none_of(state.world.states(), goes_on));
}

// What is in every view no longer restricts anyone. A message before such a one can never be seen again.
void ViewMachine::forget_the_past(State& state) const {
  boost::container::small_vector<Slot, 16> views;
  for (const ThreadId thread : machine_.threads())
    if (holds_back(state, thread)) views.push_back(state.views[thread].current);
  const auto is_common = [&](const Item& item) {
    return std::ranges::all_of(views, [&](Slot view) { return state.table.has(view, item.slot); });
  };
  const auto is_closed = [&](const Item& item) {
    return std::ranges::any_of(state.views, [&](const Views& each) {
      return each.closed != Slot::None && state.table.has(each.closed, item.slot);
    });
  };
  std::size_t kept = 0;
  for (std::size_t index = 0; index < state.items.size(); ++index) {
    const Item item = state.items[index];
    const auto is_sibling = [&](const Item& other) {
      return other.location == item.location && other.kind == ItemKind::Message;
    };
    bool is_gone = item.kind == ItemKind::Trace ? is_common(item) : state.table.is_empty(item.slot);
    if (item.kind == ItemKind::Message && index + 1 < state.items.size() &&
        is_sibling(state.items[index + 1]))
      is_gone = is_common(state.items[index + 1]);
    else if (item.kind == ItemKind::Message)
      is_gone = is_gone && (kept == 0 || !is_sibling(state.items[kept - 1])) && !is_closed(item);
    if (is_gone)
      state.table.free_slot(item.slot);
    else
      state.items[kept++] = item;
  }
  state.items.resize(kept);
}

bool ViewMachine::wakes(State& state, Agent sleeper, const Change& change) const {
  const Action& action = next(state, sleeper);
  if (change.message == Slot::None || action.location != change.event.touch.location ||
      action.kind == ActionKind::Write)
    return false;
  const Range messages = range_of(state, action.location, ItemKind::Message);
  if (messages.first == messages.end) return false;
  const std::span<const Item> in_reach(at_index(state.items, floor_of(state, messages, sleeper)),
                                       at_index(state.items, messages.end));
  if (std::ranges::count(in_reach, change.message, &Item::slot) == 0) return false;
  for (const Item& message : in_reach)
    if (message.slot != change.message) state.table.add(state.views[sleeper].closed, message.slot);
  return true;
}

// A thread that could still go on with the latest message has declined it, so its run is counted elsewhere.
Outcome ViewMachine::outcome(const State& state, bool find_hang) {
  for (const ThreadId thread : std::vector(machine_.threads()))
    if (const Location location = next(state, thread).location;
        state.world.enabled(machine_, thread) &&
        !(machine_.executable()->drops_runs &&
          is_futile(machine_, state.world.state(thread), state.world.value(machine_, location))))
      return Outcome::Blocked;
  return outcome_at_end(machine_, state.world, find_hang);
}

Witness ViewMachine::witness(std::span<const Turn> run, bool at_end) {
  last_steps_.clear();
  State state = start();
  Witness witness;
  std::map<Location, std::vector<std::size_t>> orders; // the steps of each cell's writes, in mo
  const auto take = [&](Turn turn) {
    if (const Touch touch = apply(state, turn).event.touch; touch.writes) {
      std::vector<std::size_t>& writes = orders[touch.location];
      writes.insert(writes.end() - static_cast<std::ptrdiff_t>(turn.option), witness.size());
    }
    witness.push_back({turn.thread, last_source_, turn.option});
  };
  std::ranges::for_each(run, take);
  if (World last = state.world; at_end)
    for (const ThreadId thread : make_futile_reads(machine_, last)) take({thread});
  for (const auto& [location, writes] : orders)
    for (std::uint32_t rank = 0; rank < writes.size(); ++rank) witness[writes[rank]].rank = rank + 1;
  return witness;
}

void ViewMachine::report_race(std::span<const Turn> run) {
  const Witness steps = witness(run, false);
  const Item rival = last_rival_;
  State state = start();
  std::vector<RacingAccess> accesses;
  for (const Turn turn : run) {
    const World::Change event = apply(state, turn).event;
    accesses.push_back({turn.thread, event.before, event.touch.writes});
  }
  tracecount::report_race(machine_, accesses.back(), accesses[static_cast<std::size_t>(rival.step)], steps);
}

} // namespace tracecount
