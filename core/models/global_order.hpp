// The models in which all threads agree on one order of memory: a graph is consistent if each location is
// coherent and  preserved po ∪ external rf ∪ mo ∪ fr  has no cycle. A new access closes a cycle exactly if
// it comes before, in mo or fr, a write that is its ancestor in that order. So the floor is the latest
// write among its ancestors, and one backward search finds it.
#pragma once

#include "core/models/global_cycles.hpp"
#include "core/models/model.hpp"

namespace tracecount {

/// `Rules::follows(event)` gives the preserved program order. `Rules::kCausal` says that an access is after
/// every write in its (po ∪ rf)-prefix.
template <class Rules> class GlobalOrderModel final : public MemoryModel {
public:
  static std::unique_ptr<MemoryModel> make(const Bytecode& /*program*/) {
    return std::make_unique<GlobalOrderModel>();
  }

  EventId floor(const Graph& graph, const Event& access) override {
    const EventId latest = graph.latest(access.location);
    const auto is_own = [&](EventId write) {
      return graph[write].thread == access.thread && graph[write].position < access.position;
    };
    if (latest == EventId::Init || (Rules::kCausal ? graph.covers(access.previous, latest) : is_own(latest)))
      return latest;

    marks_.assign(graph.size(), 0);
    open_.clear();
    walk_thread(graph, access.previous, Rules::follows(access));
    for (std::size_t next = 0; next < open_.size() && !has(latest, kAncestor); ++next)
      expand(graph, open_[next]);
    EventId write = latest;
    while (write != EventId::Init && !has(write, kAncestor) && !is_own(write))
      write = graph[write].overwrites();
    return write;
  }

  std::optional<CycleReasons> find_cycle(const Graph& graph, const WriteOrder& order) override {
    return cycles_.find(graph, order);
  }

private:
  static constexpr std::uint8_t kAncestor = 8;
  static constexpr std::uint8_t kEarlierAccessesReached = 16;

  [[nodiscard]] bool has(EventId id, std::uint8_t mark) const { return (marks_[id] & mark) != 0; }

  void reach(EventId id) {
    if (id == EventId::Init || has(id, kAncestor)) return;
    marks_[id] |= kAncestor;
    open_.push_back(id);
  }

  void walk_thread(const Graph& graph, EventId id, Follows follows) {
    const auto walked = static_cast<std::uint8_t>(follows);
    for (; id != EventId::Init && !has(id, walked); id = graph[id].previous) {
      marks_[id] |= walked;
      if (is_among(graph[id], follows)) reach(id);
    }
  }

  void expand(const Graph& graph, EventId id) {
    const Event& event = graph[id];
    walk_thread(graph, event.previous, Rules::follows(event));
    graph.for_each_joined(event, [&](EventId last) { walk_thread(graph, last, Follows::All); });
    if (event.kind == EventKind::Read && graph[event.reads_from()].thread != event.thread)
      reach(event.reads_from());
    if (event.kind != EventKind::Write || has(id, kEarlierAccessesReached)) return;
    // Every earlier write in mo, and every read of one. Threads are walked backwards and expanded in that
    // order, so this is done about once for each thread and location.
    for (EventId write = id; write != EventId::Init && !has(write, kEarlierAccessesReached);
         write = graph[write].overwrites()) {
      marks_[write] |= kEarlierAccessesReached;
      reach(write);
    }
    for (EventId read = graph.last_read(event.location); read != EventId::None;
         read = graph[read].earlier_read) {
      const EventId overwriter = graph.overwriter(graph[read].reads_from(), event.location);
      if (overwriter != EventId::None && has(overwriter, kEarlierAccessesReached)) reach(read);
    }
  }

  IdVector<EventId, std::uint8_t> marks_;
  std::vector<EventId> open_;
  GlobalCycles cycles_{Rules::follows};
};

} // namespace tracecount
