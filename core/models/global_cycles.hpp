// The order  preserved po ∪ external rf ∪ mo ∪ fr  of the models in global_order.hpp, and a search for a
// cycle in it.
#pragma once

#include "core/models/cycles.hpp"

namespace tracecount {

/// Which earlier events of its thread an event must follow.
enum class Follows : std::uint8_t {
  All = 1,
  ReadsAndFences = 2,   ///< reads, and whatever drains the store buffer
  AlsoStoreBarriers = 4 ///< those, and release fences
};

/// Whether the store buffer is empty before and after the event.
inline bool drains_buffer(const Event& event) {
  const bool fenced = event.order == MemoryOrder::SeqCst && event.kind != EventKind::Read;
  return event.update || fenced || event.is_spawn_or_join();
}

inline bool is_among(const Event& event, Follows followed) {
  const bool barrier =
      followed == Follows::AlsoStoreBarriers && event.kind == EventKind::Fence && releases(event.order);
  return followed == Follows::All || event.kind == EventKind::Read || drains_buffer(event) || barrier;
}

class GlobalCycles {
public:
  explicit GlobalCycles(Follows (*follows)(const Event&)) : follows_(follows) {}

  std::optional<CycleReasons> find(const Graph& graph, const WriteOrder& order);

private:
  /// An event, or all those of a kind up to it in its thread. These keep the edges of po few.
  struct Vertex {
    EventId event{};
    std::optional<Follows> all_of{};
    bool is_overwritten = false; ///< by the write from which the search has come to it
    bool is_left = false;        ///< on the stack: all that comes before it has been searched
  };

  void push_earlier(const Graph& graph, const WriteOrder& order, Vertex vertex);
  [[nodiscard]] CycleReasons cycle_to(Vertex last) const;

  Follows (*follows_)(const Event&);
  std::vector<Vertex> stack_;
  std::vector<Vertex> path_;
  IdVector<EventId, std::uint8_t> entered_; ///< a bit for each vertex of the event
  IdVector<EventId, std::uint8_t> left_;
};

} // namespace tracecount
