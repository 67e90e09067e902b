// RC11's happens-before, with release sequences and fences. Spawn and join order events as program order
// does. Under a model of a processor every atomic access synchronises, but under PSO a write passes on only
// those of its own thread's events that it cannot overtake.
#pragma once

#include "core/graph/graph.hpp"

#include <span>

namespace tracecount {

/// Happens-before as vector clocks. An event's clocks depend only on its (po ∪ rf)-prefix, so they are kept
/// for as long as its stamp stays the same.
class HappensBefore {
public:
  explicit HappensBefore(Model model)
      : own_writes_continue_(model == Model::Rc11), reads_acquire_(!is_c11(model)),
        overtakes_(model == Model::Pso) {}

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
      if (event.kind == EventKind::Read) need(event.reads_from());
      graph.for_each_joined(event, need);
      // An event may be known while another graph has taken the place of those before it.
      if (event.kind == EventKind::Write && event.exclusive) need(event.overwrites());
      if (const EventId head = head_of(graph, event); head != EventId::None) need(head);
      if (open_.size() != waiting) continue;
      compute(graph, event);
      open_.pop_back();
    }
  }

  /// Whether `first` is `second` or happens before it.
  [[nodiscard]] bool holds(const Event& first, const Event& second) {
    TRACECOUNT_ASSERT(is_known(second));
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
      join(acquires(event.order) || reads_acquire_ ? seen : view(event, kAcquirable),
           graph[event.reads_from()], kReleased);
    if (event.kind == EventKind::Fence && acquires(event.order)) join(seen, event, kAcquirable);
    const bool drains =
        reads_acquire_ && (event.update || event.is_spawn_or_join() ||
                           (event.kind == EventKind::Write && event.order == MemoryOrder::SeqCst));
    if (drains || (event.kind == EventKind::Fence && releases(event.order)))
      join(view(event, kFenced), event, kSeen);
    if (event.kind == EventKind::Write) compute_release(graph, event);
  }

  // A release sequence runs from its head through the same thread's later atomic writes to the location,
  // and on through updates. C++20 has only the updates.
  void compute_release(const Graph& graph, const Event& write) {
    const std::span<std::uint32_t> released = view(write, kReleased);
    std::ranges::fill(released, 0);
    if (write.order == MemoryOrder::NonAtomic) return;
    join(released, write, releases(write.order) || reads_acquire_ ? kSeen : kFenced);
    if (overtakes_ && !releases(write.order))
      released[raw(write.thread)] = view(write, kFenced)[raw(write.thread)];
    if (write.exclusive) join(released, graph[write.overwrites()], kReleased);
    if (const EventId head = head_of(graph, write); head != EventId::None) join(released, graph[head], kSeen);
  }

  /// The thread's own earlier release write whose sequence this event continues, or None.
  [[nodiscard]] EventId head_of(const Graph& graph, const Event& event) const {
    if (!own_writes_continue_ || event.kind != EventKind::Write || event.order == MemoryOrder::NonAtomic ||
        releases(event.order))
      return EventId::None;
    for (EventId id = event.same_location; id != EventId::None; id = graph[id].same_location)
      if (const Event& head = graph[id];
          head.kind == EventKind::Write && head.thread == event.thread && releases(head.order))
        return id;
    return EventId::None;
  }

  bool own_writes_continue_;
  bool reads_acquire_;
  bool overtakes_;
  std::size_t width_ = 0;
  IdVector<ThreadId, Thread> threads_;
  std::vector<EventId> open_;
};

} // namespace tracecount
