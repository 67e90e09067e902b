// The key of a sketch (view_sketch.cpp). It names items by their order and not by their slots:
//
// 1. The messages, and the view that each carries, as bits over the messages.
// 2. Each thread's state and views, in the same way. These parts are sorted, so which thread is which does
// not
//    matter.
// 3. The traces, each with the views of 1 and 2 that know it. Epochs that the same views know are as one.
//
// With the SC axiom, each view and message also has its rows, over the ports of the messages.
#include "core/search/views/view_machine.hpp"

#include <utility>

namespace tracecount {
namespace {

void put_bits(std::string& key, const std::vector<Slot>& slots, auto is_set) {
  unsigned byte = 1;
  for (const Slot slot : slots) {
    byte = 2 * byte + (is_set(slot) ? 1 : 0);
    if (byte > 0xFF) key.push_back(static_cast<char>(std::exchange(byte, 1)));
  }
  if (byte != 1) key.push_back(static_cast<char>(byte));
}

} // namespace

void ViewMachine::put_view(std::string& key, const Unpruned& state, const Sketch& sketch, Slot view) const {
  put_bits(key, later_messages_, [&](Slot message) { return sketch.table.has(view, message); });
  if (!state.paths) return;
  state.paths->put_rows(key, view, later_messages_);
  key += '\0';
}

void ViewMachine::put_thread(std::string& key, const Unpruned& state, const Sketch& sketch, ThreadId thread,
                             bool sleeps) const {
  const Views& views = state.views[thread];
  put_varint(key, 8 * raw(state.world.state(thread)) + (views.stays ? 4U : 0U) + (sleeps ? 2U : 0U) +
                      (views.current != Slot::None ? 1U : 0U));
  if (views.current == Slot::None) return;
  for (const Slot view : {views.current, views.acquirable, views.fenced})
    if (view != Slot::None) put_view(key, state, sketch, view);
  const bool may_have_more =
      !sketch.table.is_empty(views.closed) || automaton_.executable()->model != Model::Rc20;
  std::size_t messages = 0;
  for (const Item& item : may_have_more ? std::span(sketch.items) : std::span<const Item>()) {
    if (item.kind == ItemKind::Message) {
      ++messages;
      if (sketch.table.has(views.closed, item.slot)) put_varint(key, 2 * messages);
    } else if (item.thread == thread) {
      put_varint(key, 2 * raw(item.location) + 1);
      put_view(key, state, sketch, item.slot);
    }
  }
  key += '\0';
}

void ViewMachine::put_traces(std::string& key, const Sketch& sketch) {
  columns_.clear();
  ViewTable::Digest listed = sketch.table.nothing();
  for (const Trace& trace : sketch.traces) {
    if (listed.has(trace.epoch)) continue;
    listed.add(trace.epoch);
    put_bits(columns_.emplace_back(std::string(), trace.epoch).first, rows_,
             [&](Slot view) { return sketch.table.has(view, trace.epoch); });
  }
  std::ranges::sort(columns_);
  std::uint64_t rank = 0;
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    if (index == 0 || columns_[index].first != columns_[index - 1].first) {
      (key += '\1') += columns_[index].first;
      ++rank;
    }
    ranks_.grow_to(columns_[index].second) = rank - 1;
  }
  key += '\0';
  codes_.clear();
  for (const Trace& trace : sketch.traces)
    codes_.push_back(4 * (raw(trace.location) * rank + ranks_[trace.epoch]) + code_of(trace) + 1);
  std::ranges::sort(codes_);
  std::uint64_t last = 0;
  for (const std::uint64_t code : codes_)
    if (code != last) put_varint(key, code - std::exchange(last, code));
  key += '\0';
}

void ViewMachine::put_sketch(std::string& key, const Unpruned& state, const Sketch& sketch,
                             const SleepSet& asleep) {
  list_later_messages(sketch);
  rows_.clear();
  for (const Item& item : sketch.items) {
    if (item.kind != ItemKind::Message) continue;
    put_varint(key, 8 * raw(item.location) + (item.carries ? 4U : 0U) + (item.shows_value ? 2U : 0U) +
                        (item.is_glued ? 1U : 0U) + 1);
    if (item.shows_value) put(key, item.value);
    if (item.carries) rows_.push_back(item.slot);
  }
  key += '\0';
  for (const Slot message : rows_) put_view(key, state, sketch, message);

  parts_.resize(std::max(parts_.size(), state.world.states().size()));
  sorted_parts_.clear();
  for (const ThreadId thread : automaton_.threads()) {
    if (state.world.state(thread) == StateId::Absent) continue;
    parts_[thread].clear();
    put_thread(parts_[thread], state, sketch, thread, std::ranges::count(asleep, thread) != 0);
    sorted_parts_.emplace_back(parts_[thread], thread);
  }
  std::ranges::sort(sorted_parts_);
  put_varint(key, sorted_parts_.size());
  for (const auto& [part, thread] : sorted_parts_) {
    key += part;
    if (sketch.traces.empty()) continue;
    const Views& views = state.views[thread];
    for (const Slot view : {views.current, views.acquirable, views.fenced})
      if (view != Slot::None) rows_.push_back(view);
    for (const Item& item : sketch.items)
      if (item.thread == thread) rows_.push_back(item.slot);
  }
  put_traces(key, sketch);
}

} // namespace tracecount
