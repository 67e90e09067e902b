#include "core/graph/graph.hpp"

#include <utility>

namespace tracecount {

Graph::Graph(const IdVector<ThreadId, StateId>& starts) : events_(1), clocks_{0} {
  for (const StateId state : starts) threads_.add({state});
}

void Graph::link_to_location(EventId id) {
  Event& event = events_[id];
  event.same_location = std::exchange(cells_[event.location].last_access, id);
  event.earlier_read = read_at_or_before(event.same_location);
}

EventId Graph::push(const Event& event) {
  const EventId id = events_.next_id();
  Event& added = events_.emplace_back(event);
  if (event.location != Location::None) {
    Cell& cell = cells_.grow_to(event.location);
    link_to_location(id);
    if (event.kind == EventKind::Read) {
      EventId other = added.earlier_read;
      while (other != EventId::None && covers(event.previous, other))
        other = events_[other].seals ? EventId::None : events_[other].earlier_read;
      added.seals = other == EventId::None;
    }
    if (event.kind == EventKind::Write) {
      EventId& link = overwriter_link(event.overwrites(), event.location);
      added.overwriter = link;
      link = id;
      (added.overwriter == EventId::None ? cell.latest : events_[added.overwriter].link) = id;
    }
  }
  set_clock(id);
  threads_[event.thread].last = id;
  updating_ = event.exclusive && event.kind == EventKind::Read ? event.thread : ThreadId::None;
  return id;
}

void Graph::set_clock(EventId id) {
  Event& event = events_[id];
  const Event& previous = events_[event.previous];
  const bool same_thread = previous.thread == event.thread || event.previous == EventId::Init;
  const bool learns =
      event.kind == EventKind::Read ? !covers(event.previous, event.reads_from()) : event.is_join();
  event.clock = previous.clock;
  if (same_thread && !learns) return;

  event.clock = static_cast<std::uint32_t>(clocks_.size());
  clocks_.resize(clocks_.size() + 1 + threads_.size());
  clocks_[event.clock] = static_cast<std::uint32_t>(threads_.size());
  std::uint32_t* entries = &clocks_[event.clock + 1];
  const auto learn = [&](EventId from) {
    const Event& known = events_[from];
    const std::uint32_t* theirs = &clocks_[known.clock];
    for (std::uint32_t thread = 0; thread < theirs[0]; ++thread)
      entries[thread] = std::max(entries[thread], theirs[thread + 1]);
    entries[raw(known.thread)] = std::max(entries[raw(known.thread)], known.position);
  };
  learn(event.previous);
  if (event.kind == EventKind::Read) learn(event.reads_from());
  for_each_joined(event, learn);
}

void Graph::take_off_lists(const Event& event) {
  threads_[event.thread].last = event.previous;
  if (event.location != Location::None) cells_[event.location].last_access = event.same_location;
}

void Graph::undo_effects(const Event& event) {
  threads_[event.thread].state = event.state;
  if (event.kind == EventKind::Spawn) threads_[event.spawned] = {};
  if (event.kind != EventKind::Write) return;
  overwriter_link(event.overwrites(), event.location) = event.overwriter;
  (event.overwriter == EventId::None ? cells_[event.location].latest : events_[event.overwriter].link) =
      event.overwrites();
}

void Graph::pop() {
  TRACECOUNT_ASSERT(size() > 1 && !events_.back().pinned); // a pinned write was pushed by a revisit
  const Event& event = events_.back();
  take_off_lists(event);
  undo_effects(event);
  if (event.clock != events_[event.previous].clock) clocks_.resize(event.clock);
  updating_ = event.exclusive && event.kind == EventKind::Write ? event.thread : ThreadId::None;
  events_.pop_back();
}

void Graph::put_back_on_lists(EventId id) {
  const Event& event = events_[id];
  threads_[event.thread].last = id;
  if (event.kind == EventKind::Spawn) threads_[event.spawned].last = id;
  if (event.location == Location::None) return;
  link_to_location(id);
  if (event.kind != EventKind::Write) return;
  if (event.overwrites() == EventId::Init) cells_[event.location].first = id;
  if (event.overwriter == EventId::None) cells_[event.location].latest = id;
}

// Clocks count positions within threads and not ids, so they stay right when events move.
EventId Graph::cut_back(EventId read, bool delete_read, ThreadId writer, EventId write) {
  // 1. Decide where each event from `read` on will go; None if it is deleted.
  thread_local std::vector<EventId> destinations;
  destinations.clear();
  const EventId writers_last = threads_[writer].last;
  std::size_t kept = raw(read);
  for (EventId id = read; events_.has(id); id = after(id)) {
    const bool stays = id == read ? !delete_read : covers(writers_last, id);
    destinations.push_back(stays ? make_id<EventId>(kept++) : EventId::None);
  }
  const auto new_id = [&](EventId id) {
    return id < read || id == EventId::None ? id : destinations[raw(id) - raw(read)];
  };

  // 2. Newest first, take all of them off the lists, and undo those that are deleted.
  for (EventId id = newest(); id >= read; id = before(id)) {
    take_off_lists(events_[id]);
    if (new_id(id) == EventId::None) undo_effects(events_[id]);
  }

  // 3. Oldest first, move the others up and put them back.
  for (EventId id = read; events_.has(id); id = after(id)) {
    if (new_id(id) == EventId::None) continue;
    Event& moved = events_[new_id(id)] = events_[id];
    moved.previous = new_id(moved.previous);
    put_back_on_lists(new_id(id));
  }
  events_.resize(kept);

  // 4. rf and mo may point forwards, so even an event before `read` can name one that has moved.
  for (Event& event : events_) {
    TRACECOUNT_ASSERT(event.link == EventId::None || new_id(event.link) != EventId::None ||
                      (!delete_read && &event == &events_[read]));
    event.link = new_id(event.link);
    event.overwriter = new_id(event.overwriter);
  }
  if (clocks_.size() > compact_clocks_at_) compact_clocks();
  return new_id(write);
}

void Graph::reread(EventId read, const Event& event) {
  events_[read] = event;
  set_clock(read);
  updating_ = event.exclusive ? event.thread : ThreadId::None;
}

// Deleted events leave their clocks behind. Dropping them only when the store has doubled costs O(1) for
// each.
void Graph::compact_clocks() {
  thread_local std::vector<std::uint32_t> old;
  thread_local std::vector<std::uint32_t> old_clock_of;
  old.assign(1, 0);
  old.swap(clocks_);
  old_clock_of.clear();
  for (Event& event : events_) {
    old_clock_of.push_back(event.clock);
    if (event.clock == 0) continue;
    if (event.clock == old_clock_of[raw(event.previous)]) {
      event.clock = events_[event.previous].clock;
      continue;
    }
    const auto from = old.begin() + event.clock;
    event.clock = static_cast<std::uint32_t>(clocks_.size());
    clocks_.insert(clocks_.end(), from, from + 1 + *from);
  }
  compact_clocks_at_ = 2 * clocks_.size() + 256;
}

} // namespace tracecount
