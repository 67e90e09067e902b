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

namespace tracecount {

void ViewMachine::pass_on(State& state, Slot into, Slot from) {
  state.table.join(into, from);
  if (state.paths) state.paths->pass_on(into, from);
}

void ViewMachine::release(State& state, Slot into, ThreadId thread) {
  pass_on(state, into, state.views[thread].current);
  state.views[thread].epoch = Slot::None;
}

ViewMachine::Change ViewMachine::apply(State& state, Turn turn) {
  constexpr std::size_t kStepsToForget = 64;
  const ThreadId thread = turn.thread;
  const Action action = next(state, thread);
  Change change{turn, state.steps};
  if (is_stay(state, turn)) [[unlikely]]
    return stay(state, change), change;
  if (state.paths && action.kind != ActionKind::Choose)
    state.paths->begin_event(state.views[thread].current, action.location);
  bool is_plain = false;
  if (action.is_access()) {
    is_plain = action.order == MemoryOrder::NonAtomic && access_plainly(state, change);
    if (!is_plain) access(state, change);
  } else {
    change.event = state.world.step(automaton_, turn);
    synchronise(state, action, thread);
  }
  if (!is_live(state, thread)) retire(state, thread);
  if (!is_plain || !is_live(state, thread) || state.steps % kStepsToForget == 0) forget_the_past(state);
  ++state.steps;
  TRACECOUNT_ASSERT(is_well_formed(state));
  return change;
}

void ViewMachine::stay(State& state, Change& change) const {
  Views& views = state.views[change.turn.thread];
  const Range messages = range_of(state, next(state, change.turn.thread).location, ItemKind::Message);
  state.table.clear(views.closed);
  state.table.add(views.closed, state.items[messages.end - 1].slot);
  views.stays = change.stays = true;
  ++state.steps;
}

void ViewMachine::synchronise(State& state, const Action& action, ThreadId thread) const {
  const Views views = state.views[thread];
  if (action.kind == ActionKind::Fence && acquires(action.order))
    pass_on(state, views.current, views.acquirable);
  if (action.kind == ActionKind::Fence && action.order == MemoryOrder::SeqCst)
    state.paths.value().seq_cst_fence(views.current);
  if (action.kind == ActionKind::Fence && releases(action.order)) release(state, views.fenced, thread);
  if (action.kind == ActionKind::Spawn) {
    add_views(state, action.other);
    release(state, state.views[action.other].current, thread);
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

// Most accesses are non-atomic, to a cell without messages. A read takes the one value there is, and after a
// write the machine would forget all but the new value anyway.
bool ViewMachine::access_plainly(State& state, Change& change) {
  const ThreadId thread = change.turn.thread;
  const Location location = next(state, thread).location;
  const Range messages = range_of(state, location, ItemKind::Message);
  if (messages.first != messages.end || (!forgets_early_ && next(state, thread).may_write()) ||
      (state.paths && !state.paths->pass_plainly(state.views[thread].current, location)))
    return false;
  change.event = state.world.step(automaton_, change.turn);
  std::optional<std::int64_t>& last_step = last_steps_.grow_to(location);
  last_source_ = last_step.value_or(WitnessStep::kInitial);
  if (change.event.touch.writes) last_step = static_cast<std::int64_t>(state.steps);
  state.table.clear(state.views[thread].closed);
  leave_trace(state, true, change);
  return true;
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
  Views& views = state.views[thread];
  if (const Trace* rival = state.traces.rival(state.table, views.current, touch, non_atomic)) {
    change.races = true;
    last_rival_ = *rival;
  }
  if (views.epoch == Slot::None) state.table.add(views.current, views.epoch = state.table.take_slot());
  state.traces.add(
      state.table, views.current,
      {touch.location, views.epoch, static_cast<std::uint32_t>(state.steps), touch.writes, non_atomic});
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
  release(state, slot, thread);
  if (automaton_.executable()->model == Model::Rc20) return; // there only updates continue a sequence
  if (action.atomic == Atomic::Unlock) return; // all that follows on a mutex passes this view on anyway
  if (head == end_of_heads)
    head = state.items.insert(head, {.location = action.location,
                                     .kind = ItemKind::Head,
                                     .thread = thread,
                                     .slot = state.table.take_slot()});
  pass_on(state, head->slot, views.current);
}

} // namespace tracecount
