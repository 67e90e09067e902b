// RC11's SC axiom: psc, the partial order of seq_cst accesses and fences, has no cycle. In the paper's terms,
//
//   scb      = sb  ∪  sb|≠loc ; hb ; sb|≠loc  ∪  hb|loc  ∪  mo  ∪  rb
//   psc_base = ([E_sc] ∪ [F_sc] ; hb?) ; scb ; ([E_sc] ∪ hb? ; [F_sc])
//   psc_F    = [F_sc] ; (hb ∪ hb ; eco ; hb) ; [F_sc]
//
// where sb is po, rb is fr, and eco is (rf ∪ mo ∪ rb)+. psc is the union of the last two. We never build
// these relations: `edge` answers for one pair of seq_cst events, by the kinds of the two.
#pragma once

#include "core/models/cycles.hpp"
#include "core/models/happens_before.hpp"

namespace tracecount {

class PartialScOrder {
public:
  explicit PartialScOrder(HappensBefore& happens_before) : hb_(happens_before) {}

  bool is_acyclic(const Graph& graph);
  std::optional<CycleReasons> find_cycle(const Graph& graph, const WriteOrder& order);

private:
  struct Facts {
    /// Twice a write's place in mo, and one more for its reads. On one location, a is eco-before b exactly if
    /// its number is smaller.
    std::uint32_t eco = 0;
    EventId next = EventId::None;               ///< in sb
    EventId next_elsewhere = EventId::None;     ///< the first event after it in sb|≠loc
    EventId previous_elsewhere = EventId::None; ///< the last event before it in sb|≠loc
  };

  [[nodiscard]] const Event& at(EventId id) const { return (*graph_)[id]; }
  /// hb?, which includes the identity; false if `first` is None.
  bool hb(EventId first, EventId second) {
    return first != EventId::None && hb_.holds(at(first), at(second));
  }
  [[nodiscard]] bool on_one_location(EventId a, EventId b) const {
    return at(a).location != Location::None && at(a).location == at(b).location;
  }
  /// A choice is no event of RC11, so it must not come between two accesses of one location.
  [[nodiscard]] EventId skipping_choices(EventId id) const {
    while (at(id).kind == EventKind::Choice) id = at(id).previous;
    return id;
  }
  template <class Test> bool any_access(Location location, Test test) {
    for (EventId id = graph_->last_access(location); id != EventId::None; id = at(id).same_location)
      if (test(id)) return true;
    return false;
  }

  /// Of two accesses of one location.
  bool eco(EventId a, EventId b) {
    return order_ == nullptr ? facts_[a].eco < facts_[b].eco : eco_by_order(a, b);
  }
  bool eco_by_order(EventId a, EventId b);

  void gather_facts();
  /// If so, `path_` is one.
  bool has_cycle(const Graph& graph);
  bool edge(EventId a, EventId b);
  bool scb_on_location(EventId a, EventId b);
  bool access_to_access(EventId a, EventId b);
  bool fence_to_access(EventId fence, EventId b);
  bool access_to_fence(EventId a, EventId fence);
  bool fence_to_fence(EventId a, EventId b);

  HappensBefore& hb_;
  const Graph* graph_ = nullptr;
  const WriteOrder* order_ = nullptr;      ///< null if mo is the graph's own
  std::optional<Overwriting> last_reason_; ///< that this has given
  IdVector<EventId, Facts> facts_;
  std::vector<EventId> unvisited_; ///< the seq_cst events that the search has not entered
  std::vector<EventId> path_;
};

} // namespace tracecount
