// TruSt's condition for a backward revisit. Many graphs could lead to the same revisited graph, since the
// events that a revisit deletes leave no trace. So a write w may revisit a read r only from one of them: that
// in which r and all deleted events were *added maximally*, each reading or following the latest write that
// it could know of.
#pragma once

#include "core/graph/graph.hpp"

namespace tracecount {

/// The paper's IsMaximallyAdded(G, e, w), for an event e that is outside the (po ∪ rf)-prefix of w. The
/// writes that e could know of, the paper's Previous, are those inserted up to e and those in that prefix.
///
/// The paper asks that no write of Previous comes later in mo. We look only at the very next one. That is
/// enough if all later events outside the prefix have passed this test, so callers go from the newest event
/// back.
template <class InPrefix> bool is_maximally_added(const Graph& graph, EventId e, InPrefix in_prefix) {
  const auto in_previous = [&](EventId write) { return write <= e || in_prefix(write); };
  const Event& event = graph[e];
  EventId next_in_mo = EventId::None;
  if (event.kind == EventKind::Choice) return event.value == 0; // any fixed option would do
  if (event.kind == EventKind::Read) {
    if (!in_previous(event.reads_from())) return false; // it has been revisited by a write that would go
    next_in_mo = graph.overwriter(event.reads_from(), event.location);
  } else if (event.kind == EventKind::Write) {
    if (event.pinned) return false; // it has revisited a read
    next_in_mo = event.overwriter;
  }
  return next_in_mo == EventId::None || !in_previous(next_in_mo);
}

} // namespace tracecount
