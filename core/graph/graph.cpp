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
      EventId& link = overwriter_link(event.source, event.location);
      added.overwriter = link;
      link = id;
      (added.overwriter == EventId::None ? cell.latest : events_[added.overwriter].source) = id;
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
      event.kind == EventKind::Read ? !covers(event.previous, event.source) : event.kind >= EventKind::Join;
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
  if (event.kind == EventKind::Read) learn(event.source);
  for_each_joined(event, learn);
}

void Graph::unlink(const Event& event, bool deleted) {
  threads_[event.thread].last = event.previous;
  if (event.location != Location::None) cells_[event.location].last_access = event.same_location;
  if (!deleted) return;
  threads_[event.thread].state = event.state;
  if (event.kind == EventKind::Spawn) threads_[event.spawned] = {};
  if (event.kind == EventKind::Write) {
    overwriter_link(event.source, event.location) = event.overwriter;
    (event.overwriter == EventId::None ? cells_[event.location].latest : events_[event.overwriter].source) =
        event.source;
  }
}

void Graph::pop() {
  const Event& event = events_.back();
  unlink(event, true);
  if (event.clock != events_[event.previous].clock) clocks_.resize(event.clock);
  updating_ = event.exclusive && event.kind == EventKind::Write ? event.thread : ThreadId::None;
  events_.pop_back();
}

EventId Graph::cut_back(EventId read, bool delete_read, ThreadId writer, EventId write) {
  thread_local std::vector<EventId> moved_to; // for each event from `read` on; None if it is deleted
  const std::size_t first = raw(read);
  const EventId viewer = threads_[writer].last;
  moved_to.clear();
  std::size_t kept = first;
  for (std::size_t index = first; index < size(); ++index) {
    const bool stays = index == first ? !delete_read : covers(viewer, make_id<EventId>(index));
    moved_to.push_back(stays ? make_id<EventId>(kept++) : EventId::None);
  }
  const auto moved = [&](EventId id) {
    return id < read || id == EventId::None ? id : moved_to[raw(id) - first];
  };

  for (EventId id = newest(); id >= read; id = before(id)) unlink(events_[id], moved(id) == EventId::None);
  for (std::size_t index = first; index < size(); ++index) {
    const EventId id = moved_to[index - first];
    if (id == EventId::None) continue;
    Event& event = events_[id] = events_[make_id<EventId>(index)];
    event.previous = moved(event.previous);
    threads_[event.thread].last = id;
    if (event.kind == EventKind::Spawn) threads_[event.spawned].last = id;
    if (event.location == Location::None) continue;
    Cell& cell = cells_[event.location];
    link_to_location(id);
    if (event.kind == EventKind::Write && event.source == EventId::Init) cell.first = id;
    if (event.kind == EventKind::Write && event.overwriter == EventId::None) cell.latest = id;
  }
  events_.resize(kept);
  for (Event& event : events_) {
    event.source = moved(event.source);
    event.overwriter = moved(event.overwriter);
  }
  if (clocks_.size() > compact_clocks_at_) compact_clocks();
  return moved(write);
}

void Graph::reread(EventId read, const Event& event) {
  events_[read] = event;
  set_clock(read);
  updating_ = event.exclusive ? event.thread : ThreadId::None;
}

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
