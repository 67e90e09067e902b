#include "core/search/reads_from/weak_graphs.hpp"

#include "core/support/backstop.hpp"

namespace tracecount {
namespace {

EventKind kind_of_event(ActionKind kind) {
  switch (kind) {
  case ActionKind::Read:
  case ActionKind::Update: return EventKind::Read;
  case ActionKind::Write: return EventKind::Write;
  case ActionKind::Choose: return EventKind::Choice;
  case ActionKind::Spawn: return EventKind::Spawn;
  case ActionKind::Join: return EventKind::Join;
  case ActionKind::JoinAll: return EventKind::JoinAll;
  default: return EventKind::Fence;
  }
}

} // namespace

void ModelGraph::pop() {
  last_events.pop_back();
  for (; events.newest() != last_events.back(); nodes.pop_back()) events.pop();
}

bool WeakGraphs::happens_before_next(const ModelGraph& graph, Node node, ThreadId thread) {
  const EventId front = graph.events.last(thread);
  happens_before_.update(graph.events, front);
  // The read of an update is enough: no other write can come between the two.
  const EventId first = after(graph.last_events[make_id<Node>(raw(node) - 1)]);
  return happens_before_.holds(graph.events[first], graph.events[front]);
}

std::span<const WeakGraphs::Node> WeakGraphs::seen_at(const ModelGraph& graph, const ReadsFromGraph& cells,
                                                      ThreadId thread, Location location) {
  seen_.clear();
  for (EventId id = graph.events.last_access(location); id != EventId::None;
       id = graph.events[id].same_location) {
    const Node node = graph.nodes[id];
    if (!happens_before_next(graph, node, thread)) continue;
    if (std::ranges::none_of(seen_, [&](Node later) { return cells.precedes(node, later); }))
      seen_.push_back(node);
    if (cells[node].is_alone) break;
  }
  return seen_;
}

void WeakGraphs::push(ModelGraph& graph, ThreadId thread, StateId state, const Action& action,
                      const ReadsFromGraph::Access& access) {
  const auto add = [&](EventKind kind, EventId link) {
    Event event = graph.events.next_event(thread);
    event.kind = kind;
    event.update = action.kind == ActionKind::Update;
    event.exclusive = event.update && access.writes;
    event.order = event.update && !event.exclusive ? action.failure_order : action.order;
    event.spawned = kind == EventKind::Spawn ? action.other : ThreadId::None;
    event.location = access.location;
    event.link = link;
    event.state = state;
    event.stamp = ++stamps_;
    graph.events.push(event);
    graph.nodes.add(graph.last_events.next_id());
  };
  const EventId link = access.source                      ? graph.last_events[*access.source]
                       : action.kind == ActionKind::Write ? graph.events.latest(access.location)
                       : action.kind == ActionKind::Join  ? graph.events.last(action.other)
                                                          : EventId::None;
  add(kind_of_event(action.kind), link);
  if (access.source && access.writes) add(EventKind::Write, link);
  if (action.kind == ActionKind::Spawn) graph.events.start_thread(action.other, action.child);
  graph.last_events.add(graph.events.newest());
}

ReadsFromGraph::Axiom WeakGraphs::axiom_on(const ModelGraph& graph, const ReadsFromGraph& cells) {
  return [this, &graph, &cells]() -> std::optional<ReadsFromGraph::Objection> {
    Backstop::poll(cells.size());
    // The read of an update comes before its write.
    const auto is_known = [&](EventId access, EventId write) {
      return cells.precedes(graph.nodes[access], graph.nodes[write]);
    };
    const auto is_in_witness = [&](EventId access, EventId write) {
      return cells[graph.nodes[access]].position <= cells[graph.nodes[write]].position;
    };
    const std::optional<CycleReasons> cycle = model_->find_cycle(graph.events, is_in_witness);
    if (!cycle) return std::nullopt;
    const auto open =
        std::ranges::find_if(*cycle, [&](Overwriting each) { return !is_known(each.first, each.second); });
    if (open == cycle->end() || model_->find_cycle(graph.events, is_known))
      return ReadsFromGraph::Objection{};
    return ReadsFromGraph::Objection{std::pair(graph.nodes[open->first], graph.nodes[open->second])};
  };
}

// The write of an update races with all that its read does.
EventId WeakGraphs::rival_of_newest(const ModelGraph& graph) {
  return races_ ? races_->rival_of(graph.events, graph.events.newest()) : EventId::None;
}

} // namespace tracecount
