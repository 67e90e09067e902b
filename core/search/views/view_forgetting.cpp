// What the view machine may forget without losing an option. States merge only because of this.
#include "core/search/views/view_machine.hpp"

#include <utility>

namespace tracecount {

void ViewMachine::free_slots(State& state, Slots& slots) {
  if (slots.empty()) return;
  state.table.free_slots({slots.data(), slots.size()});
  for (const Slot slot : slots)
    if (state.paths) state.paths->free_slot(slot);
  slots.clear();
}

void ViewMachine::drop_views(State& state, ThreadId thread) {
  const Views views = std::exchange(state.views[thread], {});
  Slots gone;
  for (const Slot slot : {views.current, views.closed, views.acquirable, views.fenced})
    if (slot != Slot::None) gone.push_back(slot);
  free_slots(state, gone);
  erase_items(state, [&](const Item& item) { return item.kind == ItemKind::Head && item.thread == thread; });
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
  state.traces.forget(common, gone);
  for (Views& each : state.views)
    if (std::ranges::count(gone, each.epoch) != 0) each.epoch = Slot::None;
  const auto is_bare = [&](const Item& item) {
    Backstop::poll_loop(state.views.size());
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
    if (item.kind == ItemKind::Head) {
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

} // namespace tracecount
