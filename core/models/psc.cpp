#include "core/models/psc.hpp"

namespace tracecount {

bool PartialScOrder::is_acyclic(const Graph& graph) {
  order_ = nullptr;
  return !has_cycle(graph);
}

// An edge ends its look as soon as it has a reason.
std::optional<CycleReasons> PartialScOrder::find_cycle(const Graph& graph, const WriteOrder& order) {
  order_ = &order;
  if (!has_cycle(graph)) return std::nullopt;
  CycleReasons cycle;
  for (std::size_t index = 0; index < path_.size(); ++index) {
    last_reason_.reset();
    edge(path_[index], path_[(index + 1) % path_.size()]);
    if (last_reason_) cycle.push_back(*last_reason_);
  }
  return cycle;
}

bool PartialScOrder::eco_by_order(EventId a, EventId b) {
  const EventId write = at(b).kind == EventKind::Read ? at(b).reads_from() : b;
  if (write == a || write == EventId::Init) return write == a && a != b;
  if (!(*order_)(a, write)) return false;
  last_reason_ = {a, write};
  return true;
}

// Depth-first. A cycle shows as an edge from the event just entered back to one on the path.
bool PartialScOrder::has_cycle(const Graph& graph) {
  graph_ = &graph;
  unvisited_.clear();
  for (EventId id = graph.newest(); id != EventId::Init; id = before(id))
    if (graph[id].order == MemoryOrder::SeqCst && !graph[id].is_spawn_or_join()) unvisited_.push_back(id);
  if (unvisited_.size() < 2) return false;
  gather_facts();
  for (path_.clear(); !unvisited_.empty() || !path_.empty();) {
    const auto next =
        std::ranges::find_if(unvisited_, [&](EventId to) { return path_.empty() || edge(path_.back(), to); });
    if (next == unvisited_.end()) {
      path_.pop_back();
      continue;
    }
    const EventId entered = *next;
    unvisited_.erase(next);
    const auto back =
        std::find_if(path_.rbegin(), path_.rend(), [&](EventId on_path) { return edge(entered, on_path); });
    const bool is_closed = back != path_.rend();
    if (is_closed) path_.erase(path_.begin(), std::prev(back.base()));
    path_.push_back(entered);
    if (is_closed) return true;
  }
  return false;
}

// What comes later in sb is filled in from the newest event back, and what comes earlier from the oldest on.
void PartialScOrder::gather_facts() {
  const Graph& graph = *graph_;
  facts_.assign(graph.size(), {});
  for (EventId id = graph.newest(); id != EventId::Init; id = before(id)) {
    const Event& event = at(id);
    hb_.update(graph, id);
    if (event.kind == EventKind::Choice) continue;
    if (event.kind == EventKind::Join) {
      Facts& last = facts_[skipping_choices(event.joins())];
      last.next = last.next_elsewhere = id;
    }
    if (const EventId previous = skipping_choices(event.previous);
        previous != EventId::Init && at(previous).thread == event.thread) {
      facts_[previous].next = id;
      facts_[previous].next_elsewhere = on_one_location(previous, id) ? facts_[id].next_elsewhere : id;
    }
    std::uint32_t place = 0;
    if (event.kind == EventKind::Write && event.overwrites() == EventId::Init)
      for (EventId write = id; write != EventId::None; write = at(write).overwriter)
        facts_[write].eco = place += 2;
  }
  for (EventId id = after(EventId::Init); facts_.has(id); id = after(id)) {
    const EventId previous = skipping_choices(at(id).previous);
    if (at(id).kind == EventKind::Read) facts_[id].eco = facts_[at(id).reads_from()].eco + 1;
    facts_[id].previous_elsewhere =
        on_one_location(previous, id) ? facts_[previous].previous_elsewhere : previous;
  }
}

bool PartialScOrder::edge(EventId a, EventId b) {
  // Within a thread, sb is an edge, and an edge against sb would break coherence, which already holds.
  if (at(a).thread == at(b).thread) return at(a).position < at(b).position;
  const bool to_fence = at(b).kind == EventKind::Fence;
  if (at(a).kind == EventKind::Fence) return to_fence ? fence_to_fence(a, b) : fence_to_access(a, b);
  return to_fence ? access_to_fence(a, b) : access_to_access(a, b);
}

/// hb|loc ∪ mo ∪ rb, for two accesses of one location. mo and rb are the eco edges that end in a write.
bool PartialScOrder::scb_on_location(EventId a, EventId b) {
  return a != b && (hb(a, b) || (at(b).kind == EventKind::Write && eco(a, b)));
}

/// scb. For sb|≠loc ; hb ; sb|≠loc it is enough to try the earliest event after a and the latest before b.
bool PartialScOrder::access_to_access(EventId a, EventId b) {
  return (on_one_location(a, b) && scb_on_location(a, b)) ||
         hb(facts_[a].next_elsewhere, facts_[b].previous_elsewhere);
}

/// hb? ; scb. Both parts of scb that end in sb come down to hb? ; sb.
bool PartialScOrder::fence_to_access(EventId fence, EventId b) {
  return hb(fence, at(b).previous) ||
         any_access(at(b).location, [&](EventId x) { return hb(fence, x) && scb_on_location(x, b); });
}

/// scb ; hb?. Both parts of scb that start with sb come down to sb ; hb?.
bool PartialScOrder::access_to_fence(EventId a, EventId fence) {
  return hb(facts_[a].next, fence) ||
         any_access(at(a).location, [&](EventId y) { return hb(y, fence) && scb_on_location(a, y); });
}

/// psc_F, which between two fences includes psc_base.
bool PartialScOrder::fence_to_fence(EventId a, EventId b) {
  if (hb(a, b)) return true;
  for (EventId x = graph_->newest(); x != EventId::Init; x = before(x))
    if (at(x).location != Location::None && hb(a, x) &&
        any_access(at(x).location, [&](EventId y) { return hb(y, b) && eco(x, y); }))
      return true;
  return false;
}

} // namespace tracecount
