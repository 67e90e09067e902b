#include "core/models/psc.hpp"

namespace tracecount {

bool PartialScOrder::is_acyclic(const Graph& graph) {
  graph_ = &graph;
  unvisited_.clear();
  for (EventId id = graph.newest(); id != EventId::Init; id = before(id))
    if (graph[id].order == MemoryOrder::SeqCst && !graph[id].is_spawn_or_join()) unvisited_.push_back(id);
  if (unvisited_.size() < 2) return true;
  gather_facts();
  return !has_cycle();
}

// Depth-first. A cycle shows as an edge from the event just entered back to one on the path.
bool PartialScOrder::has_cycle() {
  for (path_.clear(); !unvisited_.empty() || !path_.empty();) {
    const auto next =
        std::ranges::find_if(unvisited_, [&](EventId to) { return path_.empty() || edge(path_.back(), to); });
    if (next == unvisited_.end()) {
      path_.pop_back();
      continue;
    }
    const EventId entered = *next;
    unvisited_.erase(next);
    if (std::ranges::any_of(path_, [&](EventId on_path) { return edge(entered, on_path); })) return true;
    path_.push_back(entered);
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
    std::uint32_t eco = 0;
    if (event.kind == EventKind::Write && event.overwrites() == EventId::Init)
      for (EventId write = id; write != EventId::None; write = at(write).overwriter)
        facts_[write].eco = eco += 2;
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
  return a != b && (hb(a, b) || (at(b).kind == EventKind::Write && facts_[a].eco < facts_[b].eco));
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
        any_access(at(x).location, [&](EventId y) { return facts_[x].eco < facts_[y].eco && hb(y, b); }))
      return true;
  return false;
}

} // namespace tracecount
