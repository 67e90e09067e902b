// The steps of the view machine. Take message passing, with x and f at 0:
//
//     a:  x = 1;  f = 1 (release)          b:  r = f (acquire);  s = x
//
// After a's writes, x has the messages x0, x1 and f has f0, f1, and f1 carries the view {x1, f1}. If b takes
// f1 it gets that view, its *floor* on x rises to x1, and s is 1. If b takes f0, its floor stays at x0 and it
// has two options for s. Those are the three executions.
//
// A view is a set and not a position on each cell, because a write may go in between two messages. It is
// closed downwards in mo, so the last message that it holds is the floor.
#include "core/search/views/view_machine.hpp"

#include "core/program/analyses/reachable.hpp"
#include "core/trees/race_report.hpp"

#include <boost/container/small_vector.hpp>

#include <set>
#include <utility>

namespace tracecount {
namespace {

using ItemKind = ViewMachine::Item::Kind;

auto at_index(auto& items, std::size_t index) { return items.begin() + static_cast<std::ptrdiff_t>(index); }

using Slots = boost::container::small_vector<Slot, 16>;

void free_slots(ViewMachine::State& state, Slots& slots) {
  if (slots.empty()) return;
  state.table.free_slots({slots.data(), slots.size()});
  for (const Slot slot : slots)
    if (state.paths) state.paths->free_slot(slot);
  slots.clear();
}

void pass_on(ViewMachine::State& state, Slot into, Slot from) {
  state.table.join(into, from);
  if (state.paths) state.paths->pass_on(into, from);
}

void erase_items(ViewMachine::State& state, auto is_gone) {
  Slots gone;
  std::erase_if(state.items, [&](const ViewMachine::Item& item) {
    return is_gone(item) && (gone.push_back(item.slot), true);
  });
  free_slots(state, gone);
}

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

MemoryOrder order_of(const Action& action, const Effect& effect) {
  return action.kind == ActionKind::Update && !effect.writes() ? action.failure_order : action.order;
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
    if (is_plain && automaton_.executable()->announces) has_plain_accesses_[raw(each.region)] = true;
  }
}

ViewMachine::State ViewMachine::start() {
  State state{.world = World(automaton_), .paths = first_paths_};
  for (ThreadId thread{}; automaton_.starts().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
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
  Slots gone;
  for (const Slot slot : {views.current, views.closed, views.acquirable, views.fenced})
    if (slot != Slot::None) gone.push_back(slot);
  free_slots(state, gone);
  erase_items(state, [&](const Item& item) { return item.kind == ItemKind::Head && item.thread == thread; });
}

ViewMachine::Range ViewMachine::range_of(const State& state, Location location, ItemKind kind) {
  const auto key_of = [](Location cell, ItemKind of) { return std::uint64_t{raw(cell)} << 8U | raw(of); };
  const std::uint64_t wanted = key_of(location, kind);
  const auto key = [&](const Item& item) { return key_of(item.location, item.kind); };
  // A search without branches, since they would be mispredicted half of the time.
  auto first = state.items.begin();
  for (auto left = std::ssize(state.items); left > 0; left /= 2)
    first += key(first[left / 2]) < wanted ? left - left / 2 : 0;
  const auto end =
      std::find_if(first, state.items.end(), [&](const Item& item) { return key(item) != wanted; });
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
const std::vector<Option>& ViewMachine::sources(const State& state, ThreadId thread) {
  const Action action = next(state, thread);
  const Range messages = range_of(state, action.location, ItemKind::Message);
  // A futile read is put off to the end, as under the other models. But not if it might race.
  const bool awaits = automaton_.executable()->drops_runs && action.order != MemoryOrder::NonAtomic &&
                      rival_trace(state, thread, {action.location, action.may_write()}, false) == nullptr;
  const auto breaks_sc = [&](std::size_t age, const Effect& effect) {
    if (!state.paths || age == 0) return false;
    const MemoryOrder order = order_of(action, effect);
    return state.paths->closes_cycle(access_at(state, thread, messages.end - 1 - age, order),
                                     action.reads() && acquires(order), effect.writes());
  };
  const auto offer = [&](std::size_t age, Value value, bool is_taken) {
    const Effect effect = effect_of(action, value);
    if (!effect.waits() && !(effect.writes() && is_taken) && !breaks_sc(age, effect) &&
        !(awaits && is_futile(automaton_, state.world.state(thread), value)))
      sources_.push_back(make_id<Option>(age));
  };
  sources_.clear();
  if (messages.first == messages.end) {
    offer(0, state.world.value(automaton_, action.location), false);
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
      automaton_.executable()->spin_loops && !sources_.empty() && sources_.front() != Option::First &&
      !state.table.has(state.views[thread].closed, last.slot) && !effect_of(action, last.value).waits())
    sources_.push_back(Option::First);
  return sources_;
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
  if (next(state, turn.thread).is_access()) turn.option = sources(state, turn.thread)[raw(turn.option)];
  return apply(state, turn);
}

ViewMachine::Change ViewMachine::apply(State& state, Turn turn) {
  const ThreadId thread = turn.thread;
  const Action action = next(state, thread);
  Change change{turn, state.steps};
  if (state.paths && action.kind != ActionKind::Choose)
    state.paths->begin_event(state.views[thread].current, action.location);
  if (action.is_access()) {
    access(state, change);
  } else {
    change.event = state.world.step(automaton_, turn);
    synchronise(state, action, thread);
  }
  if (!is_live(state, thread)) retire(state, thread);
  forget_the_past(state);
  ++state.steps;
  TRACECOUNT_ASSERT(is_well_formed(state));
  return change;
}

// The view of a thread that has stopped is of use only to one that joins it. One that waits for all gets it
// at once.
void ViewMachine::retire(State& state, ThreadId thread) const {
  if (state.paths) state.paths->begin_event(state.views[thread].current, Location::None); // the join
  const auto gatherer = std::ranges::find(automaton_.threads(), ActionKind::JoinAll,
                                          [&](ThreadId each) { return next(state, each).kind; });
  if (gatherer != automaton_.threads().end())
    pass_on(state, state.views[*gatherer].current, state.views[thread].current);
  const bool has_joiner = has_joins_ && state.world.state(ThreadId{}) != StateId::Absent;
  if (gatherer != automaton_.threads().end() || !has_joiner || next(state, thread).kind != ActionKind::Ended)
    drop_views(state, thread);
}

bool ViewMachine::dismiss_main(State& state) const {
  state.world.hide(ThreadId{});
  for (const ThreadId thread : automaton_.threads())
    if (state.views.has(thread) && !is_live(state, thread)) drop_views(state, thread);
  forget_the_past(state);
  return true;
}

void ViewMachine::restore_order(State& state) {
  const auto place = [](const Item& item) { return std::pair(item.location, item.kind); };
  if (!std::ranges::is_sorted(state.items, {}, place)) std::ranges::stable_sort(state.items, {}, place);
}

void ViewMachine::synchronise(State& state, const Action& action, ThreadId thread) const {
  const Views views = state.views[thread];
  if (action.kind == ActionKind::Fence && acquires(action.order))
    pass_on(state, views.current, views.acquirable);
  if (action.kind == ActionKind::Fence && action.order == MemoryOrder::SeqCst)
    state.paths.value().seq_cst_fence(views.current);
  if (action.kind == ActionKind::Fence && releases(action.order)) pass_on(state, views.fenced, views.current);
  if (action.kind == ActionKind::Spawn) {
    add_views(state, action.other);
    pass_on(state, state.views[action.other].current, views.current);
  }
  for (const ThreadId other : automaton_.threads()) {
    const bool is_joined = action.kind == ActionKind::JoinAll
                               ? other != thread
                               : action.kind == ActionKind::Join && other == action.other;
    if (!is_joined || state.views[other].current == Slot::None) continue;
    pass_on(state, views.current, state.views[other].current);
    drop_views(state, other);
  }
}

// A cell gets its first item here, which stands for the one value that `world` has kept. The thread's floor
// rises to the message. The message's own view is added now if the read acquires, or else is kept for a later
// acquire fence.
void ViewMachine::access(State& state, Change& change) {
  const ThreadId thread = change.turn.thread;
  const StateId before = state.world.state(thread);
  const Action action = automaton_.action(before);
  const Views views = state.views[thread];
  Range messages = range_of(state, action.location, ItemKind::Message);
  if (messages.first == messages.end)
    state.items.insert(at_index(state.items, messages.end++),
                       {.location = action.location,
                        .slot = state.table.take_slot(),
                        .step = last_steps_.grow_to(action.location).value_or(WitnessStep::kInitial),
                        .value = state.world.value(automaton_, action.location)});
  const std::size_t source = messages.end - 1 - raw(change.turn.option);
  const Item taken = state.items[source];
  const Effect effect = effect_of(action, taken.value);
  const MemoryOrder order = order_of(action, effect);
  change.event = {change.turn, ThreadId::None, before, {action.location, effect.writes()}, taken.value};
  last_source_ = taken.step;

  for (std::size_t index = messages.first + 1; index <= source; ++index)
    state.table.add(views.current, state.items[index].slot);
  state.table.clear(views.closed);
  if (state.paths && action.reads())
    state.paths->read(access_at(state, thread, source, order), acquires(order));
  if (action.kind != ActionKind::Write && order != MemoryOrder::NonAtomic && (acquires(order) || has_fences_))
    pass_on(state, acquires(order) ? views.current : views.acquirable, taken.slot);
  leave_trace(state, order == MemoryOrder::NonAtomic, change);
  if (effect.writes()) write(state, source, effect.written, change);
  state.world.set_state(thread, automaton_.next(before, taken.value));
}

// A trace is in a view exactly if its access happens before that point, since views pass along the same edges
// as hb. A race between two accesses is found by whichever of them the run makes later.
void ViewMachine::leave_trace(State& state, bool non_atomic, Change& change) {
  const ThreadId thread = change.turn.thread;
  const Touch touch = change.event.touch;
  std::optional<bool>& is_traced = is_traced_.grow_to(touch.location);
  if (!is_traced) {
    const std::optional<GlobalCell> cell =
        global_at(automaton_.program(), automaton_.address(touch.location));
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

// Where races are bugs, every later access to the cell has a non-atomic write in its view, or is reported
// through its trace. So no one will take an earlier message. Only a wait on a semaphore might, and never get
// to its race.
void ViewMachine::forget_before_plain_write(State& state, Location location, const Change& change) const {
  if (!forgets_early_ || change.races) return;
  erase_items(state, [&](const Item& item) {
    return item.kind == ItemKind::Message && item.location == location && item.slot != change.message;
  });
  if (state.paths) state.paths->close_ports(change.message);
}

// A release sequence runs from its head through the same thread's later atomic writes, and on through
// updates.
void ViewMachine::write(State& state, std::size_t after, Value value, Change& change) {
  const ThreadId thread = change.turn.thread;
  const Action& action = automaton_.action(change.event.before);
  const Views views = state.views[thread];
  const bool is_update = action.kind == ActionKind::Update;
  const bool is_last = after + 1 == range_of(state, action.location, ItemKind::Message).end;
  const Slot slot = change.message = state.table.take_slot();
  if (state.paths) {
    if (is_update)
      state.paths->begin_event(views.current, action.location); // its read was an event of its own
    state.paths->write(access_at(state, thread, after, action.order), slot);
  }
  if (is_last) {
    state.world.set_value(automaton_, action.location, value);
    last_steps_.grow_to(action.location) = static_cast<std::int64_t>(state.steps);
  } else {
    // Whoever has passed the next message has passed this one too, which keeps views closed downwards.
    state.table.copy_column(slot, state.items[after + 1].slot);
  }
  // No one has declined a message that was not there, whatever the column says.
  for (const Views& others : state.views)
    if (others.closed != Slot::None) state.table.remove(others.closed, slot);
  state.table.add(views.current, slot);
  state.items.insert(at_index(state.items, after + 1), {.location = action.location,
                                                        .is_glued = is_update,
                                                        .slot = slot,
                                                        .step = static_cast<std::int64_t>(state.steps),
                                                        .value = value});
  if (action.order == MemoryOrder::NonAtomic)
    return forget_before_plain_write(state, action.location, change);

  const Range heads = range_of(state, action.location, ItemKind::Head);
  const auto end_of_heads = at_index(state.items, heads.end);
  auto head = std::find_if(at_index(state.items, heads.first), end_of_heads,
                           [&](const Item& item) { return item.thread == thread; });
  if (is_update) pass_on(state, slot, state.items[after].slot);
  if (!releases(action.order)) {
    if (has_fences_) pass_on(state, slot, views.fenced);
    if (head != end_of_heads) pass_on(state, slot, head->slot);
    return;
  }
  pass_on(state, slot, views.current);
  if (automaton_.executable()->model == Model::Rc20) return; // there only updates continue a sequence
  if (action.atomic == Atomic::Unlock) return; // all that follows on a mutex passes this view on anyway
  if (head == end_of_heads)
    head = state.items.insert(head, {.location = action.location,
                                     .kind = ItemKind::Head,
                                     .thread = thread,
                                     .slot = state.table.take_slot()});
  pass_on(state, head->slot, views.current);
}

// A thread that waits to join a running one will have that one's view, so its own holds nothing back.
bool ViewMachine::holds_back(const State& state, ThreadId thread) const {
  const Action& action = next(state, thread);
  if (action.kind == ActionKind::Join) return !next(state, action.other).is_access();
  const auto goes_on = [&](StateId other) { return automaton_.action(other).is_access(); };
  return action.is_event() &&
         (action.kind != ActionKind::JoinAll || std::ranges::none_of(state.world.states(), goes_on));
}

// What is in every view no longer restricts anyone. A message before such a one is below every floor, and
// floors only rise, so no option is lost with it. A trace that all know can race with nothing. A cell's only
// message goes too if it carries no view and no one has declined it, since `world` has its value.
void ViewMachine::forget_the_past(State& state) const {
  Slots views;
  for (const ThreadId thread : automaton_.threads())
    if (holds_back(state, thread)) views.push_back(state.views[thread].current);
  const ViewTable::Digest common = state.table.common_to({views.data(), views.size()});
  const auto is_closed = [&](const Item& item) {
    return std::ranges::any_of(state.views, [&](const Views& each) {
      return each.closed != Slot::None && state.table.has(each.closed, item.slot);
    });
  };
  Slots gone;
  const auto is_bare = [&](const Item& item) {
    free_slots(state, gone);
    return carries_nothing(state, item.slot);
  };
  std::size_t kept = 0;
  for (std::size_t index = 0; index < state.items.size(); ++index) {
    const Item& item = state.items[index];
    const auto is_sibling = [&](const Item& other) {
      return other.location == item.location && other.kind == ItemKind::Message;
    };
    bool is_gone = false;
    if (item.kind == ItemKind::Trace) {
      is_gone = common.has(item.slot);
    } else if (item.kind == ItemKind::Head) {
      is_gone = is_bare(item);
    } else if (index + 1 < state.items.size() && is_sibling(state.items[index + 1])) {
      is_gone = common.has(state.items[index + 1].slot);
      if (is_gone && state.paths) state.paths->close_ports(state.items[index + 1].slot);
    } else {
      is_gone = (kept == 0 || !is_sibling(state.items[kept - 1])) && is_bare(item) && !is_closed(item);
    }
    if (is_gone)
      gone.push_back(item.slot);
    else if (kept++ != index)
      state.items[kept - 1] = item;
  }
  free_slots(state, gone);
  state.items.resize(kept);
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
  const std::span<const Item> in_reach(at_index(state.items, floor_of(state, messages, sleeper)),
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
        state.world.enabled(automaton_, thread) &&
        (location == Location::None ||
         !is_futile(automaton_, state.world.state(thread), state.world.value(automaton_, location))))
      return Outcome::Blocked;
  return outcome_at_end(automaton_, state.world, find_hang);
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
    for (const ThreadId thread : make_futile_reads(automaton_, last)) take({thread});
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
  tracecount::report_race(automaton_, accesses.back(), accesses[static_cast<std::size_t>(rival.step)], steps);
}

} // namespace tracecount
