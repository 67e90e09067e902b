// Going down one edge of D(P): adding the event that a move names, and reporting the bugs that it brings.
#include "core/graph/well_formed.hpp"
#include "core/trees/race_report.hpp"
#include "core/trees/trust_tree.hpp"

namespace tracecount {

StateId TrustTree::settle_read(const Graph& graph, Event& read, EventId source) {
  const Action& action = automaton_.action(read.state);
  read.link = source;
  read.value = value_of(graph, source, action.location);
  read.stamp = ++stamps_;
  const Effect effect = effect_of(action, read.value);
  read.update = action.kind == ActionKind::Update;
  read.exclusive = effect.writes();
  read.stuck = effect.waits();
  read.order = read.update && !read.exclusive ? action.failure_order : action.order;
  return read.exclusive || read.stuck ? read.state : automaton_.next(read.state, read.value);
}

EventId TrustTree::apply_write(Graph& graph, Move move, const Action& action) {
  const bool exclusive = graph.updating() == move.thread;
  const Value old = exclusive ? graph[graph.last(move.thread)].value : 0;
  const Value value = effect_of(action, old).written;
  bool read_stays = false;
  if (move.is_backward()) {
    // An overtaken lock would now read a held mutex, so it is deleted (see overtaking.hpp). After a write of
    // 0 the mutex is free, and the lock stays.
    read_stays = automaton_.action(graph[move.revisit].state).atomic != Atomic::Lock || value == 0;
    move.write = graph.cut_back(move.revisit, !read_stays, move.thread, move.write);
  }
  Event write = graph.next_event(move.thread);
  write.kind = EventKind::Write;
  write.order = action.order;
  write.update = write.exclusive = exclusive;
  write.pinned = move.is_backward();
  write.location = action.location;
  write.link = move.write;
  write.value = value;
  write.stamp = ++stamps_;
  const EventId added = graph.push(write);
  graph.set_state(move.thread, automaton_.next(write.state, old));
  if (!read_stays) return EventId::None;
  Event read = graph[move.revisit];
  graph.set_state(read.thread, settle_read(graph, read, added));
  graph.reread(move.revisit, read);
  return move.revisit;
}

EventId TrustTree::apply(Graph& graph, Move move) {
  const Action action = automaton_.action(graph.state(move.thread));
  if (action.kind == ActionKind::Write || graph.updating() == move.thread)
    return apply_write(graph, move, action);
  Event event = graph.next_event(move.thread);
  StateId after{};
  if (action.is_access()) {
    event.kind = EventKind::Read;
    event.location = action.location;
    after = settle_read(graph, event, move.write);
  } else {
    event.kind = EventKind::Fence;
    event.order = action.order;
    event.stamp = ++stamps_;
    if (action.kind == ActionKind::JoinAll) event.kind = EventKind::JoinAll;
    if (action.kind == ActionKind::Choose) {
      event.kind = EventKind::Choice;
      event.value = static_cast<Value>(move.option);
    }
    if (action.kind == ActionKind::Spawn) {
      event.kind = EventKind::Spawn;
      event.spawned = action.other;
    }
    if (action.kind == ActionKind::Join) {
      event.kind = EventKind::Join;
      event.link = graph.last(action.other);
      event.value = automaton_.action(graph.state(action.other)).operand;
    }
    after = automaton_.next(event.state, event.value);
  }
  graph.push(event);
  graph.set_state(move.thread, after);
  if (action.kind == ActionKind::Spawn) graph.start_thread(action.other, action.child);
  return EventId::None;
}

void TrustTree::advance(Graph& graph, Move move) {
  if (move.thread == ThreadId::None) return graph.set_stalled(true);
  const EventId revisited = apply(graph, move);
  if constexpr (kSelfCheck) check_invariants(graph);
  const auto failed = [&](ThreadId thread) {
    return automaton_.action(graph.state(thread)).kind == ActionKind::Failed;
  };
  const ThreadId also_moved =
      revisited == EventId::None ? graph[graph.newest()].spawned : graph[revisited].thread;
  if (failed(move.thread) || failed(also_moved)) [[unlikely]]
    report_bug(automaton_, witness_of(linearize(graph)));
  if (graph.size() > 2 * kMostEvents) [[unlikely]] // an update is two events here
    refuse_endless_run(automaton_, witness_of(linearize(graph)));
  if (!races_) return;
  const auto racer = [&](EventId id) {
    return RacingAccess{graph[id].thread, graph[id].state, graph[id].kind == EventKind::Write};
  };
  for (const EventId access : {graph.newest(), revisited}) {
    if (access == EventId::None || graph[access].location == Location::None) continue;
    if (const EventId other = races_->rival_of(graph, access); other != EventId::None)
      report_race(automaton_, racer(access), racer(other), witness_of(linearize(graph)));
  }
}

void TrustTree::check_invariants(const Graph& graph) {
  constexpr std::size_t kLargestChecked = 40; // the checks take quadratic time at every node
  if (graph.size() > kLargestChecked) return;
  assert_well_formed(graph);
  if (graph.updating() != ThreadId::None) return; // an overtaking update is inconsistent until it has written
  TRACECOUNT_ASSERT(floor_decides_ || model_->consistent(graph));
  TRACECOUNT_ASSERT(automaton_.executable()->model != Model::Sc || is_sequentially_consistent(graph));
}

} // namespace tracecount
