// RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017). D(P) itself keeps po ∪ rf acyclic and updates
// atomic. Here are happens-before with release sequences and fences, coherence as a floor, the SC axiom,
// and data races. Spawn and join order events as program order does.
#include "core/models/model.hpp"

#include <span>

namespace tracecount {
namespace {

/// Happens-before as vector clocks. An event's clocks depend only on its (po ∪ rf)-prefix, so they are kept
/// for as long as its stamp stays the same.
class HappensBefore {
public:
  /// Makes `holds` answerable for `id` and its prefix.
  void update(const Graph& graph, EventId id) {
    if (graph.thread_count() > width_) {
      width_ = graph.thread_count();
      threads_.assign(width_, {});
    }
    if (is_known(graph[id])) return;
    for (open_.assign(1, id); !open_.empty();) {
      const Event& event = graph[open_.back()];
      const std::size_t waiting = open_.size();
      const auto need = [&](EventId other) {
        if (!is_known(graph[other])) open_.push_back(other);
      };
      need(event.previous);
      if (event.kind == EventKind::Read) need(event.source);
      graph.for_each_joined(event, need);
      if (open_.size() != waiting) continue;
      compute(graph, event);
      open_.pop_back();
    }
  }

  /// Whether `first` is `second` or happens before it. Precondition: `second` is up to date.
  [[nodiscard]] bool holds(const Event& first, const Event& second) {
    return first.position == 0 ||
           (second.position != 0 && first.position <= view(second, kSeen)[raw(first.thread)]);
  }

private:
  enum View : std::uint8_t {
    kSeen,       ///< what happens before the event
    kAcquirable, ///< what an acquire fence here would see
    kFenced,     ///< what the last release fence saw
    kReleased,   ///< what a reader of this write may acquire
    kViews
  };
  struct Thread {
    std::vector<std::uint64_t> stamps;
    std::vector<std::uint32_t> views;
  };

  [[nodiscard]] bool is_known(const Event& event) const {
    if (event.position == 0) return true;
    const std::vector<std::uint64_t>& stamps = threads_[event.thread].stamps;
    return event.position <= stamps.size() && stamps[event.position - 1] == event.stamp;
  }
  std::span<std::uint32_t> view(const Event& event, View which) {
    return {&threads_[event.thread].views[((event.position - 1) * std::size_t{kViews} + which) * width_],
            width_};
  }
  void join(std::span<std::uint32_t> into, const Event& from, View which) {
    if (from.position == 0) return;
    const std::span<std::uint32_t> theirs = view(from, which);
    for (std::size_t i = 0; i < into.size(); ++i) into[i] = std::max(into[i], theirs[i]);
  }

  void compute(const Graph& graph, const Event& event) {
    // Later entries of the thread stay valid only through their own stamps, which then differ.
    Thread& thread = threads_[event.thread];
    if (thread.stamps.size() < event.position) {
      thread.stamps.resize(event.position);
      thread.views.resize(event.position * std::size_t{kViews} * width_);
    }
    thread.stamps[event.position - 1] = event.stamp;
    const std::span<std::uint32_t> seen = view(event, kSeen);
    const Event& previous = graph[event.previous];
    if (event.position > 1) {
      std::copy_n(view(previous, kSeen).data(), kReleased * width_, seen.data());
    } else {
      std::fill_n(seen.data(), kReleased * width_, 0);
      join(seen, previous, kSeen);
    }
    seen[raw(event.thread)] = event.position;
    graph.for_each_joined(event, [&](EventId last) { join(seen, graph[last], kSeen); });
    if (event.kind == EventKind::Read && event.order != MemoryOrder::NonAtomic)
      join(acquires(event.order) ? seen : view(event, kAcquirable), graph[event.source], kReleased);
    if (event.kind == EventKind::Fence && acquires(event.order)) join(seen, event, kAcquirable);
    if (event.kind == EventKind::Fence && releases(event.order)) join(view(event, kFenced), event, kSeen);
    if (event.kind == EventKind::Write) compute_release(graph, event);
  }

  // A release sequence runs from its head through the same thread's later atomic writes to the location,
  // and on through updates.
  void compute_release(const Graph& graph, const Event& write) {
    const std::span<std::uint32_t> released = view(write, kReleased);
    std::ranges::fill(released, 0);
    if (write.order == MemoryOrder::NonAtomic) return;
    join(released, write, releases(write.order) ? kSeen : kFenced);
    if (write.exclusive) join(released, graph[graph[write.previous].source], kReleased);
    if (releases(write.order)) return;
    for (EventId id = write.same_location; id != EventId::None; id = graph[id].same_location) {
      const Event& head = graph[id];
      if (head.kind == EventKind::Write && head.thread == write.thread && releases(head.order))
        return join(released, head, kSeen);
    }
  }

  std::size_t width_ = 0;
  IdVector<ThreadId, Thread> threads_;
  std::vector<EventId> open_;
};

/// The SC axiom: psc, the partial order of seq_cst accesses and fences, has no cycle.
class PartialScOrder {
public:
  explicit PartialScOrder(HappensBefore& happens_before) : hb_(happens_before) {}

  bool is_acyclic(const Graph& graph) {
    graph_ = &graph;
    nodes_.clear();
    for (EventId id = graph.newest(); id != EventId::Init; id = before(id))
      if (graph[id].order == MemoryOrder::SeqCst && graph[id].kind <= EventKind::Fence) nodes_.push_back(id);
    if (nodes_.size() < 2) return true;
    survey();
    // Depth-first; a finished node leaves `nodes_`, so later scans skip it.
    for (path_.clear(); !nodes_.empty() || !path_.empty();) {
      const auto next =
          std::ranges::find_if(nodes_, [&](EventId to) { return path_.empty() || edge(path_.back(), to); });
      if (next == nodes_.end()) {
        path_.pop_back();
        continue;
      }
      const EventId entered = *next;
      nodes_.erase(next);
      if (std::ranges::any_of(path_, [&](EventId on_path) { return edge(entered, on_path); })) return false;
      path_.push_back(entered);
    }
    return true;
  }

private:
  struct Facts {
    std::uint32_t eco = 0; ///< twice the mo rank of a write; one more for its reads
    EventId next = EventId::None;
    EventId next_elsewhere = EventId::None; ///< the first later event of the thread not on this location
    EventId previous_elsewhere = EventId::None;
  };

  [[nodiscard]] const Event& at(EventId id) const { return (*graph_)[id]; }
  bool hb(EventId first, EventId second) {
    return first != EventId::None && hb_.holds(at(first), at(second));
  }

  void survey() {
    const Graph& graph = *graph_;
    facts_.assign(graph.size(), {});
    for (EventId id = graph.newest(); id != EventId::Init; id = before(id)) {
      const Event& event = at(id);
      hb_.update(graph, id);
      if (event.kind == EventKind::Join) facts_[event.source].next = facts_[event.source].next_elsewhere = id;
      if (event.position > 1) {
        facts_[event.previous].next = id;
        facts_[event.previous].next_elsewhere =
            on_one_location(event.previous, id) ? facts_[id].next_elsewhere : id;
      }
      std::uint32_t eco = 0;
      if (event.kind == EventKind::Write && event.source == EventId::Init)
        for (EventId write = id; write != EventId::None; write = at(write).overwriter)
          facts_[write].eco = eco += 2;
    }
    for (std::size_t index = 1; index < graph.size(); ++index) {
      const auto id = make_id<EventId>(index);
      const EventId previous = at(id).previous;
      if (at(id).kind == EventKind::Read) facts_[id].eco = facts_[at(id).source].eco + 1;
      facts_[id].previous_elsewhere =
          on_one_location(previous, id) ? facts_[previous].previous_elsewhere : previous;
    }
  }

  [[nodiscard]] bool on_one_location(EventId a, EventId b) const {
    return at(a).location != Location::None && at(a).location == at(b).location;
  }
  /// hb, mo or fr between two accesses of one location.
  bool precedes_on_location(EventId a, EventId b) {
    return a != b && (hb(a, b) || (at(b).kind == EventKind::Write && facts_[a].eco < facts_[b].eco));
  }
  template <class Test> bool any_access(Location location, Test test) {
    for (EventId id = graph_->last_access(location); id != EventId::None; id = at(id).same_location)
      if (test(id)) return true;
    return false;
  }

  bool edge(EventId a, EventId b) {
    if (at(a).thread == at(b).thread) return at(a).position < at(b).position;
    const bool from_fence = at(a).kind == EventKind::Fence;
    const bool to_fence = at(b).kind == EventKind::Fence;
    if (from_fence && to_fence) return hb(a, b) || hb_eco_hb(a, b);
    if (from_fence)
      return hb(a, at(b).previous) ||
             any_access(at(b).location, [&](EventId x) { return hb(a, x) && precedes_on_location(x, b); });
    if (to_fence)
      return hb(facts_[a].next, b) ||
             any_access(at(a).location, [&](EventId y) { return hb(y, b) && precedes_on_location(a, y); });
    return (on_one_location(a, b) && precedes_on_location(a, b)) ||
           hb(facts_[a].next_elsewhere, facts_[b].previous_elsewhere);
  }

  bool hb_eco_hb(EventId a, EventId b) {
    for (EventId x = graph_->newest(); x != EventId::Init; x = before(x))
      if (at(x).location != Location::None && hb(a, x) &&
          any_access(at(x).location, [&](EventId y) { return facts_[x].eco < facts_[y].eco && hb(y, b); }))
        return true;
    return false;
  }

  HappensBefore& hb_;
  const Graph* graph_ = nullptr;
  IdVector<EventId, Facts> facts_;
  std::vector<EventId> nodes_;
  std::vector<EventId> path_;
};

class Rc11Model final : public MemoryModel {
public:
  explicit Rc11Model(const Bytecode& program) {
    bool weak = false;
    bool non_atomic = false;
    for (const Instruction& each : program.code) {
      if (each.op < Op::Load || each.op > Op::Fence) continue;
      const bool mutex = each.atomic == Atomic::Lock || each.atomic == Atomic::Unlock;
      const bool fails_weakly =
          each.atomic == Atomic::CompareExchange && each.failure_order != MemoryOrder::SeqCst;
      non_atomic |= each.order == MemoryOrder::NonAtomic;
      seq_cst_ |= each.order == MemoryOrder::SeqCst || each.failure_order == MemoryOrder::SeqCst;
      weak |= fails_weakly || (!mutex && each.op != Op::Fence && each.order != MemoryOrder::NonAtomic &&
                               each.order != MemoryOrder::SeqCst);
    }
    // With only seq_cst atomics and mutexes, a program has its SC executions or a race in one of them.
    if (!weak && (program.races_are_bugs || !non_atomic)) sc_ = make_sc_model();
    has_races_ = non_atomic && program.races_are_bugs;
  }

  EventId floor(const Graph& graph, const Event& access) override {
    if (sc_) return sc_->floor(graph, access);
    EventId write = graph.latest(access.location);
    if (write == EventId::Init) return write;
    hb_.update(graph, access.previous);
    const Event& viewer = graph[access.previous];
    if (hb_.holds(graph[write], viewer)) return write;
    seen_.clear();
    for (EventId id = graph.last_read(access.location); id != EventId::None; id = graph[id].earlier_read)
      if (hb_.holds(graph[id], viewer)) seen_.push_back(graph[id].source);
    while (!hb_.holds(graph[write], viewer) && std::ranges::find(seen_, write) == seen_.end())
      write = graph[write].source;
    return write;
  }

  [[nodiscard]] bool floor_decides() const override { return sc_ || !seq_cst_; }
  bool consistent(const Graph& graph) override { return psc_.is_acyclic(graph); }

  [[nodiscard]] bool has_races() const override { return has_races_; }

  EventId race_with(const Graph& graph, EventId access) override {
    const Event& event = graph[access];
    for (EventId id = graph.last_access(event.location); id != EventId::None; id = graph[id].same_location) {
      const Event& other = graph[id];
      if (other.thread == event.thread || (event.kind != EventKind::Write && other.kind != EventKind::Write))
        continue;
      if (event.order != MemoryOrder::NonAtomic && other.order != MemoryOrder::NonAtomic) continue;
      hb_.update(graph, access);
      if (hb_.holds(other, event)) continue;
      hb_.update(graph, id);
      if (!hb_.holds(event, other)) return id;
    }
    return EventId::None;
  }

private:
  bool has_races_ = false;
  bool seq_cst_ = false;
  std::unique_ptr<MemoryModel> sc_;
  HappensBefore hb_;
  PartialScOrder psc_{hb_};
  std::vector<EventId> seen_;
};

} // namespace

std::unique_ptr<MemoryModel> make_rc11_model(const Bytecode& program) {
  return std::make_unique<Rc11Model>(program);
}

} // namespace tracecount
