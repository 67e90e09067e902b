#include "core/graph/well_formed.hpp"

#include "core/graph/run.hpp"

#include <map>

namespace tracecount {
namespace {

/// The number of writes up to this one in mo.
std::size_t rank_of(const Graph& graph, EventId write) {
  std::size_t rank = 0;
  for (; write != EventId::Init; write = graph[write].overwrites()) ++rank;
  return rank;
}

bool is_write_to(const Event& event, Location location) {
  return event.kind == EventKind::Init || (event.kind == EventKind::Write && event.location == location);
}

} // namespace

void assert_well_formed(const Graph& graph) {
  std::map<std::pair<ThreadId, Location>, std::size_t> seen; // the highest rank so far
  for (EventId id = after(EventId::Init); raw(id) < graph.size(); id = after(id)) {
    const Event& event = graph[id];
    const Event& previous = graph[event.previous];
    TRACECOUNT_ASSERT(event.previous < id && graph.covers(id, event.previous));
    TRACECOUNT_ASSERT(event.position == (previous.thread == event.thread ? previous.position + 1 : 1));
    if (event.location == Location::None) continue;
    if (event.kind == EventKind::Read) {
      const Event& write = graph[event.reads_from()];
      TRACECOUNT_ASSERT(is_write_to(write, event.location));
      TRACECOUNT_ASSERT(write.kind == EventKind::Init || write.value == event.value);
      TRACECOUNT_ASSERT(graph.covers(id, event.reads_from()) && !graph.covers(event.reads_from(), id));
    } else {
      TRACECOUNT_ASSERT(is_write_to(graph[event.overwrites()], event.location));
      TRACECOUNT_ASSERT(graph.overwriter(event.overwrites(), event.location) == id);
      TRACECOUNT_ASSERT((event.overwriter == EventId::None) == (graph.latest(event.location) == id));
      TRACECOUNT_ASSERT(!event.exclusive || previous.reads_from() == event.overwrites());
    }
    const std::size_t rank = rank_of(graph, event.kind == EventKind::Read ? event.reads_from() : id);
    std::size_t& highest = seen[{event.thread, event.location}];
    TRACECOUNT_ASSERT(rank >= highest);
    highest = rank;
  }
}

bool is_sequentially_consistent(const Graph& graph) {
  IdVector<ThreadId, std::vector<EventId>> events(graph.thread_count()); // the next one last
  for (EventId id = graph.newest(); id != EventId::Init; id = before(id))
    events[graph[id].thread].push_back(id);
  std::map<Location, EventId> latest; // Init if absent
  for (const RunEvent& step : linearize(graph)) {
    std::vector<EventId>& own = events[step.thread];
    for (int parts = graph[own.back()].exclusive ? 2 : 1; parts > 0; --parts, own.pop_back()) {
      const Event& event = graph[own.back()];
      if (event.location != Location::None && event.link != latest[event.location]) return false;
      if (event.kind == EventKind::Write) latest[event.location] = own.back();
    }
  }
  return true;
}

} // namespace tracecount
