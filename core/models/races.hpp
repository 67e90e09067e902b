// Data races in a graph.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/models/happens_before.hpp"

namespace tracecount {

class Races {
public:
  /// Empty if the program can have none that is a bug.
  static std::optional<Races> of(const Executable& executable) {
    // Even a block that holds only atomics is allocated and freed by plain writes.
    const auto is_plain = [](const Instruction& each) {
      return is_one_of(each.op, Op::CheckAlive, Op::Free) ||
             (each.op >= Op::Load && each.op <= Op::Fence && each.order == MemoryOrder::NonAtomic);
    };
    return executable.finds_races && std::ranges::any_of(executable.program.code, is_plain)
               ? std::optional(Races(executable.model))
               : std::nullopt;
  }

  /// An access that is in a race with this one, or None.
  EventId rival_of(const Graph& graph, EventId access) {
    const Event& event = graph[access];
    for (EventId id = graph.last_access(event.location); id != EventId::None; id = graph[id].same_location) {
      const Event& other = graph[id];
      if (other.thread == event.thread || (event.kind != EventKind::Write && other.kind != EventKind::Write))
        continue;
      if (event.order != MemoryOrder::NonAtomic && other.order != MemoryOrder::NonAtomic) continue;
      if (!is_before(graph, id, access) && !is_before(graph, access, id)) return id;
    }
    return EventId::None;
  }

private:
  explicit Races(Model model) : hb_(model) {
    if (model == Model::Pso) after_reads_.emplace(Model::Tso); // nothing overtakes a read
  }

  bool is_before(const Graph& graph, EventId first, EventId second) {
    HappensBefore& order = after_reads_ && graph[first].kind == EventKind::Read ? *after_reads_ : hb_;
    order.update(graph, second);
    return order.holds(graph[first], graph[second]);
  }

  HappensBefore hb_;
  std::optional<HappensBefore> after_reads_;
};

} // namespace tracecount
