// The key of a state of the view machine. It names items by their order and not by their slots, and leaves
// out what no thread can come to use.
//
// Two states with one key have the same options at every later step, and so equally many executions. An
// option is a message in a thread's reach, so the key must fix which messages those are, their order and
// values, and how the reach can shrink. It has three parts:
//
// 1. The *selected* items: for each cell that someone may still access, its messages from the lowest floor of
//    those threads on, and the traces that one of them does not know. A value is left out if no one uses it.
// 2. The view that each selected message carries, as bits over the selected items. The first message of a
// cell
//    is left out of every view, since having it raises no floor.
// 3. Each thread's state and views, in the same way. These parts are sorted, so which thread is which does
// not
//    matter.
//
// With the SC axiom, each view and message also has its rows, over the ports of the selected messages.
//
// For example, let x have the messages 0, 1, 2. If a has seen 2, b has seen 1, and c has seen nothing but
// will never access x, the key has the messages 1, 2. It is the same key as if 0 had never been there.
#include "core/search/views/view_machine.hpp"

#include <utility>

namespace tracecount {

// A thread that must first read this cell will be no further back than the message that it takes. If it has
// declined all, that one is still to come, after the view of some other thread.
std::size_t ViewMachine::first_in_reach(const State& state, const SleepSet& asleep, Range messages,
                                        ThreadId thread) const {
  const Action& action = next(state, thread);
  std::size_t first = floor_of(state, messages, thread);
  for (const ThreadId other : automaton_.threads())
    if ((action.kind == ActionKind::JoinAll || (action.kind == ActionKind::Join && other == action.other)) &&
        state.views.has(other) && state.views[other].current != Slot::None)
      first = std::max(first, floor_of(state, messages, other));
  if (action.location != state.items[first].location || action.kind == ActionKind::Write) return first;
  if (std::ranges::count(asleep, thread) != 0) return messages.end - 1;
  while (first + 1 < messages.end && state.table.has(state.views[thread].closed, state.items[first].slot))
    ++first;
  return first;
}

void ViewMachine::select_items(const State& state, const SleepSet& asleep, Range cell, const UseOf& use_of) {
  const Location location = state.items[cell.first].location;
  bool shows_value = false;
  users_.clear();
  for (const ThreadId thread : automaton_.threads()) {
    const Use use = is_live(state, thread) || next(state, thread).kind == ActionKind::Spinning
                        ? use_of(state.world.state(thread), location)
                        : Use::None;
    if (use != Use::None && is_live(state, thread)) users_.push_back(thread);
    shows_value |= use == Use::Contents;
  }
  if (users_.empty()) return;
  const auto all_users = [&](auto holds) {
    return std::ranges::all_of(users_, [&](ThreadId thread) { return holds(state.views[thread]); });
  };
  const Range messages = range_of(state, location, Item::Kind::Message);
  std::size_t first = messages.end;
  if (messages.first != messages.end)
    for (const ThreadId thread : users_)
      first = std::min(first, first_in_reach(state, asleep, messages, thread));
  for (std::size_t index = first; index < cell.end; ++index) {
    const Item& item = state.items[index];
    // One message without a view is what a cell without items has, and the two must get the same key.
    const bool is_like_none =
        index == first && index + 1 == messages.end && carries_nothing(state, item.slot) &&
        all_users([&](const Views& views) { return !state.table.has(views.closed, item.slot); });
    const bool is_known = item.kind == Item::Kind::Trace && all_users([&](const Views& views) {
                            return state.table.has(views.current, item.slot);
                          });
    if (item.kind != Item::Kind::Head && !is_like_none && !is_known)
      selected_.push_back({&item, shows_value, index == first && item.kind == Item::Kind::Message});
  }
}

template <class Skips>
void ViewMachine::put_view(std::string& key, const State& state, Slot view, Skips skips) const {
  unsigned byte = 1;
  for (const Selected& each : selected_) {
    byte = 2 * byte + (state.table.has(view, each.item->slot) && !skips(each) ? 1 : 0);
    if (byte > 0xFF) key.push_back(static_cast<char>(std::exchange(byte, 1)));
  }
  if (byte != 1) key.push_back(static_cast<char>(byte));
  if (!state.paths) return;
  state.paths->put_rows(key, view, with_ports_);
  key += '\0';
}

void ViewMachine::put_views(std::string& key, const State& state, const SleepSet& asleep,
                            const UseOf& use_of) {
  selected_.clear();
  for (Range cell; cell.end < state.items.size();) {
    cell.first = cell.end;
    while (cell.end < state.items.size() &&
           state.items[cell.end].location == state.items[cell.first].location)
      ++cell.end;
    select_items(state, asleep, cell, use_of);
  }
  const auto is_first = [](const Selected& each) { return each.is_first; };
  with_ports_.clear();
  for (const Selected& each : selected_)
    if (state.paths && each.item->kind == Item::Kind::Message && !each.is_first)
      with_ports_.push_back(each.item->slot);
  put_varint(key, selected_.size());
  for (const Selected& each : selected_) {
    const Item& item = *each.item;
    const unsigned flags = item.kind == Item::Kind::Trace
                               ? 4U + (item.writes ? 2U : 0U) + (item.non_atomic ? 1U : 0U)
                               : (item.is_glued && !each.is_first ? 1U : 0U) + (each.shows_value ? 2U : 0U);
    const bool carries = item.kind == Item::Kind::Message && (passes_views_ || state.paths) &&
                         !carries_nothing(state, item.slot);
    put_varint(key, 16 * raw(item.location) + (carries ? 8U : 0U) + flags);
    if (item.kind == Item::Kind::Message && each.shows_value) put(key, item.value);
  }
  for (const Selected& each : selected_)
    if ((passes_views_ || state.paths) && each.item->kind == Item::Kind::Message &&
        !carries_nothing(state, each.item->slot))
      put_view(key, state, each.item->slot, is_first);

  parts_.resize(std::max(parts_.size(), state.world.states().size()));
  sorted_parts_.clear();
  for (const ThreadId thread : automaton_.threads()) {
    const StateId own = state.world.state(thread);
    if (own == StateId::Absent) continue;
    const Views& views = state.views[thread];
    const bool sleeps = std::ranges::count(asleep, thread) != 0;
    std::string& part = parts_[thread];
    part.clear();
    put_varint(part, 8 * raw(own) + (views.stays ? 4U : 0U) + (sleeps ? 2U : 0U) +
                         (views.current != Slot::None ? 1U : 0U));
    if (views.current != Slot::None) {
      // A floor on a cell that the thread will not access still matters if it can be passed on.
      put_view(part, state, views.current, [&](const Selected& each) {
        return each.is_first || (!passes_views_ && use_of(own, each.item->location) == Use::None);
      });
      if (!sleeps) put_view(part, state, views.closed, [](const Selected& /*each*/) { return false; });
      for (const Slot view : {views.acquirable, views.fenced})
        if (view != Slot::None) put_view(part, state, view, is_first);
      for (const Item& item : state.items) {
        if (item.kind != Item::Kind::Head || item.thread != thread || use_of(own, item.location) == Use::None)
          continue;
        put_varint(part, raw(item.location) + 1);
        put_view(part, state, item.slot, is_first);
      }
    }
    sorted_parts_.emplace_back(part += '\0');
  }
  std::ranges::sort(sorted_parts_);
  put_varint(key, sorted_parts_.size());
  for (const std::string_view part : sorted_parts_) key += part;
}

} // namespace tracecount
