// The *sketch* of a state of the view machine: all that is left without what no thread can come to use.
//
// Lemma. A state and its sketch have the same options and the same races at every later step, if the threads
// keep to their uses. An option is a message in a thread's reach, and a race is with a trace that its thread
// does not know. So these change neither:
//
// 1. A thread's view gets now what it is sure to have when it has made its next step (`anticipate`).
// 2. A cell keeps its messages only from the lowest that one of its users can take (`first_in_reach`). The
//    first of them is left out of every view, since having it raises no floor.
// 3. A value goes if no one uses it. So does that of the last message, which the memory has.
// 4. The view that a message carries loses what all users of its cell have. No one else will acquire it, be
// it
//    through later updates, and a thread that is started later has the view of its parent.
// 5. A trace goes unless a thread that does not know it may make an access that would race with it.
// 6. A cell's only message goes if it carries nothing and no one has declined it, since that is what a cell
//    without items has.
//
// For example, let x have the messages 0, 1, 2. If a has seen 2, b has seen 1, and c has seen nothing but
// will never access x, the sketch has the messages 1, 2. It is the same as if 0 had never been there.
#include "core/search/views/view_machine.hpp"

namespace tracecount {

// A join brings the other's view. A message that an update has taken is of use only to an access that just
// reads it, and nothing can come between the two.
void ViewMachine::anticipate(ViewTable& table, const State& state, ThreadId thread) const {
  const Action& action = next(state, thread);
  const Slot view = state.views[thread].current;
  if (!action.is_access()) {
    for (const ThreadId other : automaton_.threads())
      if ((action.kind == ActionKind::JoinAll ||
           (action.kind == ActionKind::Join && other == action.other)) &&
          state.views.has(other) && state.views[other].current != Slot::None)
        table.join(view, state.views[other].current);
    return;
  }
  const Range messages = range_of(state, action.location, ItemKind::Message);
  if (messages.first == messages.end) return;
  for (std::size_t index = floor_of(state, table, messages, thread) + 1;
       index < messages.end && state.items[index].is_glued; ++index) {
    const Effect effect = effect_of(action, state.items[index - 1].value);
    if (!effect.writes() && !effect.waits()) return;
    table.add(view, state.items[index].slot);
  }
}

// A thread that must first read this cell will be no further back than the message that it takes. If it has
// declined all, that one is still to come, after the view of some other thread.
std::size_t ViewMachine::first_in_reach(const State& state, const ViewTable& table, const SleepSet& asleep,
                                        Range messages, ThreadId thread) const {
  const Action& action = next(state, thread);
  std::size_t first = floor_of(state, table, messages, thread);
  if (action.location != state.items[first].location || action.kind == ActionKind::Write) return first;
  if (std::ranges::count(asleep, thread) != 0) return messages.end - 1;
  while (first + 1 < messages.end && table.has(state.views[thread].closed, state.items[first].slot)) ++first;
  return first;
}

void ViewMachine::select_items(Sketch& sketch, const State& state, const SleepSet& asleep, Range cell,
                               const UseOf& use_of) {
  const Location location = state.items[cell.first].location;
  Range messages = cell;
  while (messages.end != messages.first && state.items[messages.end - 1].kind == ItemKind::Head)
    --messages.end;
  bool shows_value = false;
  std::size_t first = messages.end;
  Slots views;
  users_.clear();
  for (const ThreadId thread : live_) {
    const CellUse use = use_of(state.world.state(thread), location);
    const Slot view = state.views[thread].current;
    if (!use.accesses) {
      // A floor on such a cell still matters if it can be passed on.
      for (std::size_t index = messages.first; !passes_views_ && index < messages.end; ++index)
        sketch.table.remove(view, state.items[index].slot);
      continue;
    }
    shows_value |= use.uses_value;
    users_.push_back(thread);
    views.push_back(view);
    if (first != messages.first)
      first = std::min(first, first_in_reach(state, sketch.table, asleep, messages, thread));
  }
  if (users_.empty()) return;
  const ViewTable::Digest known = sketch.table.common_to({views.data(), views.size()});
  for (std::size_t index = first; index < cell.end; ++index) {
    if (index >= messages.end && std::ranges::count(users_, state.items[index].thread) == 0) continue;
    Item& item = sketch.items.emplace_back(state.items[index]);
    item.is_glued &= index != first;
    item.shows_value = shows_value && index + 1 < messages.end;
    sketch.table.remove_all(item.slot, known);
  }
}

void ViewMachine::list_later_messages(const Sketch& sketch) {
  later_messages_.clear();
  for (std::size_t index = 1; index < sketch.items.size(); ++index)
    if (const Item& item = sketch.items[index];
        item.kind == ItemKind::Message && item.location == sketch.items[index - 1].location)
      later_messages_.push_back(item.slot);
}

void ViewMachine::drop_bare_messages(Sketch& sketch, const State& state) {
  list_later_messages(sketch);
  ViewTable::Digest shown = sketch.table.nothing();
  for (const Slot message : later_messages_) shown.add(message);
  for (const Trace& trace : sketch.traces) shown.add(trace.epoch);
  std::string rows;
  std::size_t kept = 0;
  Location last = Location::None;
  for (std::size_t index = 0; index < sketch.items.size(); ++index) {
    Item item = sketch.items[index];
    sketch.table.keep_only(item.slot, shown);
    rows.clear();
    if (state.paths) state.paths->put_rows(rows, item.slot, later_messages_);
    item.carries = !rows.empty() || !sketch.table.is_empty(item.slot);
    const bool has_next = index + 1 < sketch.items.size() &&
                          sketch.items[index + 1].location == item.location &&
                          sketch.items[index + 1].kind == ItemKind::Message;
    const bool is_alone = std::exchange(last, item.location) != item.location && !has_next;
    if (item.kind == ItemKind::Head || item.carries || !is_alone ||
        std::ranges::any_of(
            live_, [&](ThreadId each) { return sketch.table.has(state.views[each].closed, item.slot); }))
      sketch.items[kept++] = item;
  }
  sketch.items.resize(kept);
}

void ViewMachine::select(Sketch& sketch, const State& state, const SleepSet& asleep, const UseOf& use_of) {
  sketch.table = state.table;
  live_.clear();
  for (const ThreadId thread : automaton_.threads()) {
    if (!is_live(state, thread)) continue;
    live_.push_back(thread);
    anticipate(sketch.table, state, thread);
    const Views& views = state.views[thread];
    if (has_fences_) sketch.table.remove_all(views.acquirable, sketch.table.common_to({&views.current, 1}));
  }
  for (const Agent sleeper : asleep) sketch.table.clear(state.views[sleeper].closed); // it has declined all

  sketch.items.clear();
  for (Range cell; cell.end < state.items.size();) {
    cell.first = cell.end;
    while (cell.end < state.items.size() &&
           state.items[cell.end].location == state.items[cell.first].location)
      ++cell.end;
    select_items(sketch, state, asleep, cell, use_of);
  }
  sketch.traces.clear();
  for (const Trace& trace : state.traces.all())
    if (std::ranges::any_of(live_, [&](ThreadId thread) {
          return !sketch.table.has(state.views[thread].current, trace.epoch) &&
                 use_of(state.world.state(thread), trace.location)
                     .may_race_with(trace.writes, trace.non_atomic);
        }))
      sketch.traces.push_back(trace);
  drop_bare_messages(sketch, state);
}

} // namespace tracecount
