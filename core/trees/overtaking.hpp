// Two updates cannot both write after reading the same write. In TruSt the second one reads it anyway, and
// its write must then revisit the first one's read, or an earlier read, which deletes the first one. If it
// cannot, the subtree is dead. We call that *overtaking*, and test at the read already whether the revisit
// will be allowed.
//
// A mutex is an update that waits while its cell is not 0. TruSt would add the waiting read and revisit it
// later, which makes many dead leaves. We try a thread whose mutex is held only when nothing else can run,
// and then only to overtake. So a lock comes before an earlier one only by overtaking it. The loser would
// then read a held mutex, so its read is deleted.
#pragma once

#include "core/trees/maximal_extension.hpp"

namespace tracecount {

/// Whether `write` is that of an update. Nothing may then come between it and the write before it in mo.
inline bool is_update_write(const Graph& graph, EventId write) {
  return write != EventId::None && graph[write].exclusive;
}

/// For one update that is about to read, and for sources ever earlier in mo.
class Overtaking {
public:
  Overtaking(const Graph& graph, const Event& read) : graph_(graph), before_read_(read.previous) {}

  /// Whether the update, having read `source`, could revisit the rival that has written right after it.
  bool is_possible(EventId source, EventId rival_write) {
    const auto in_prefix = [&](EventId id) {
      return graph_.covers(before_read_, id) || graph_.covers(source, id);
    };
    const EventId rival_read = graph_[rival_write].previous;
    if (graph_[rival_write].pinned || in_prefix(rival_read)) return false;
    // If this source is in the prefix of the last one, the prefix has only shrunk. The events that have
    // passed then pass again, so only those that have left the prefix are new, and none is newer than the
    // last source.
    const bool resumes = last_source_ != EventId::Init && graph_.covers(last_source_, source);
    unchecked_ = resumes ? std::max(unchecked_, last_source_) : graph_.newest();
    last_source_ = source;
    for (; unchecked_ >= rival_read; unchecked_ = before(unchecked_))
      if (!in_prefix(unchecked_) && !is_maximally_added(graph_, unchecked_, in_prefix)) return false;
    return true;
  }

private:
  const Graph& graph_;
  EventId before_read_;
  EventId last_source_ = EventId::Init;
  EventId unchecked_{}; ///< the newest event that has not passed
};

/// The writes that a lock may read, latest first: the last unlock if the mutex is free, and each earlier one
/// whose next lock it can overtake. `waits` tells if a write leaves the mutex held.
/// No floor is needed: the overtaken events were added maximally, so nothing that stays depends on them.
template <class Waits, class Visit>
void for_each_source_of_lock(const Graph& graph, const Event& lock, Waits waits, Visit visit) {
  Overtaking overtaking(graph, lock);
  for (EventId write = graph.latest(lock.location), next_in_mo = EventId::None;;
       next_in_mo = write, write = graph[write].overwrites()) {
    if (!waits(write) && (next_in_mo == EventId::None ||
                          (is_update_write(graph, next_in_mo) && overtaking.is_possible(write, next_in_mo))))
      visit(write);
    if (graph.covers(lock.previous, write)) return; // the initial write at the latest
  }
}

} // namespace tracecount
