#include "core/models/global_cycles.hpp"

namespace tracecount {

void GlobalCycles::push_earlier(const Graph& graph, const WriteOrder& order, Vertex vertex) {
  const Event& event = graph[vertex.event];
  if (vertex.all_of) {
    stack_.push_back({event.previous, vertex.all_of});
    if (is_among(event, *vertex.all_of)) stack_.push_back({vertex.event});
    return;
  }
  if (event.kind == EventKind::Write)
    for (EventId other = graph.last_access(event.location); other != EventId::None;
         other = graph[other].same_location)
      if (other != vertex.event && order(other, vertex.event)) stack_.push_back({other, {}, true});
  if (event.kind == EventKind::Read && graph[event.reads_from()].thread != event.thread)
    stack_.push_back({event.reads_from()});
  graph.for_each_joined(event, [&](EventId last) { stack_.push_back({last, Follows::All}); });
  stack_.push_back({event.previous, follows_(event)});
}

CycleReasons GlobalCycles::cycle_to(Vertex last) const {
  CycleReasons cycle;
  Vertex earlier = last;
  for (auto later = path_.rbegin();; earlier = *later++) {
    if (earlier.is_overwritten) cycle.emplace_back(earlier.event, later->event);
    if (later->event == last.event && later->all_of == last.all_of) return cycle;
  }
}

// Depth first, against the edges.
std::optional<CycleReasons> GlobalCycles::find(const Graph& graph, const WriteOrder& order) {
  constexpr unsigned kBitOfEvent = 8;
  entered_.assign(graph.size(), 0);
  left_.assign(graph.size(), 0);
  path_.clear();
  stack_.clear();
  for (EventId id = graph.newest(); id != EventId::Init; id = before(id)) stack_.push_back({id});
  while (!stack_.empty()) {
    const Vertex vertex = stack_.back();
    const auto bit = static_cast<std::uint8_t>(vertex.all_of ? raw(*vertex.all_of) : kBitOfEvent);
    if (vertex.is_left) {
      left_[vertex.event] |= bit;
      path_.pop_back();
    }
    if (vertex.event == EventId::Init || (left_[vertex.event] & bit) != 0) {
      stack_.pop_back();
      continue;
    }
    if ((entered_[vertex.event] & bit) != 0) return cycle_to(vertex);
    entered_[vertex.event] |= bit;
    stack_.back().is_left = true;
    path_.push_back(vertex);
    push_earlier(graph, order, vertex);
  }
  return std::nullopt;
}

} // namespace tracecount
