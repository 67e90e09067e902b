#include "core/spaces/trust_tree.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// TruSt's condition on an event outside the prefix of the revisiting write: it was added maximally.
/// Precondition: so were all later events outside the prefix, which leaves one link to look at.
template <class InPrefix> bool was_added_maximally(const Graph& graph, EventId id, InPrefix in_prefix) {
  const Event& event = graph[id];
  EventId overwriter = EventId::None;
  if (event.kind == EventKind::Read) {
    if (event.source > id && !in_prefix(event.source)) return false;
    overwriter = graph.overwriter(event.source, event.location);
  } else if (event.kind == EventKind::Write) {
    if (event.pinned) return false;
    overwriter = event.overwriter;
  }
  return overwriter == EventId::None || (overwriter > id && !in_prefix(overwriter));
}

/// Tells whether an update could revisit the one that has taken a write, for writes ever earlier in mo.
class Overtaking {
public:
  Overtaking(const Graph& graph, EventId previous) : graph_(graph), previous_(previous) {}

  bool is_possible(EventId source, EventId rival_write) {
    const auto in_prefix = [&](EventId id) {
      return graph_.covers(previous_, id) || graph_.covers(source, id);
    };
    const EventId rival_read = graph_[rival_write].previous;
    if (graph_[rival_write].pinned || in_prefix(rival_read)) return false;
    // What was maximal beside a larger prefix stays so, unless it read a pinned write that is checked now.
    const bool resumes = checked_for_ != EventId::Init && graph_.covers(checked_for_, source);
    unchecked_ = resumes ? std::max(unchecked_, checked_for_) : graph_.newest();
    checked_for_ = source;
    for (; unchecked_ >= rival_read; unchecked_ = before(unchecked_))
      if (!in_prefix(unchecked_) && !was_added_maximally(graph_, unchecked_, in_prefix)) return false;
    return true;
  }

private:
  const Graph& graph_;
  EventId previous_;
  EventId checked_for_ = EventId::Init;
  EventId unchecked_{};
};

bool is_taken(const Graph& graph, EventId overwriter) {
  return overwriter != EventId::None && graph[overwriter].exclusive;
}

} // namespace

TrustTree::TrustTree(ExecutablePtr executable, Scheduler scheduler)
    : machine_(std::move(executable)), model_(make_model(*machine_.executable())), scheduler_(scheduler),
      floor_decides_(model_->floor_decides()), has_races_(model_->has_races()) {
  report_bug_at_start(machine_);
}

bool TrustTree::can_run(const Graph& graph, ThreadId thread) const {
  const Action& action = machine_.action(graph.state(thread));
  switch (action.kind) {
  case ActionKind::Update:
    return action.atomic < Atomic::Lock ||
           (!graph[graph.last(thread)].stuck &&
            !effect_of(action, value_of(graph, graph.latest(action.location), action.location)).waits());
  case ActionKind::Join: return machine_.action(graph.state(action.other)).kind == ActionKind::Ended;
  case ActionKind::JoinAll:
    return std::ranges::all_of(machine_.threads(), [&](ThreadId other) {
      return other == thread || machine_.action(graph.state(other)).kind == ActionKind::Ended;
    });
  default: return action.is_event();
  }
}

ThreadId TrustTree::schedule(const Graph& graph) const {
  if (graph.updating() != ThreadId::None) return graph.updating();
  const auto action_of = [&](ThreadId thread) -> const Action& {
    return machine_.action(graph.state(thread));
  };
  if (scheduler_ == Scheduler::WritesFirst)
    for (const ThreadId thread : machine_.threads())
      if (action_of(thread).kind == ActionKind::Write) return thread;
  ThreadId waiting = ThreadId::None; // on anything but a mutex, waiting is a read that can be revisited
  for (const ThreadId thread : machine_.threads()) {
    const Action& action = action_of(thread);
    if (!action.is_event()) continue;
    if (can_run(graph, thread)) return thread;
    if (waiting == ThreadId::None && action.atomic > Atomic::Lock && !graph[graph.last(thread)].stuck)
      waiting = thread;
  }
  return waiting;
}

void TrustTree::moves(const Graph& graph, std::vector<Move>& moves) {
  moves.clear();
  if (graph.stalled()) return;
  if (const ThreadId thread = schedule(graph); thread != ThreadId::None)
    return add_moves_of(graph, thread, moves);
  // Nothing can run, but a thread that waits for a mutex might have taken it earlier.
  for (const ThreadId thread : machine_.threads())
    if (machine_.action(graph.state(thread)).atomic == Atomic::Lock) add_moves_of(graph, thread, moves);
  if (!moves.empty()) moves.emplace_back();
}

void TrustTree::add_moves_of(const Graph& graph, ThreadId thread, std::vector<Move>& moves) {
  const Action action = machine_.action(graph.state(thread));
  if (!action.is_access()) return moves.push_back({thread});
  Event event = graph.next_event(thread);
  event.location = action.location;
  event.order = action.order;
  event.update = action.kind == ActionKind::Update;
  event.exclusive = graph.updating() == thread;
  event.kind = action.kind == ActionKind::Write || event.exclusive ? EventKind::Write : EventKind::Read;
  if (event.kind == EventKind::Write)
    add_write_moves(graph, event, moves);
  else
    add_read_moves(graph, event, action, moves);
}

bool TrustTree::overtakes(const Graph& graph, Move move) const {
  const Action& action = machine_.action(graph.state(move.thread));
  return action.kind == ActionKind::Update && graph.updating() != move.thread &&
         effect_of(action, value_of(graph, move.write, action.location)).writes() &&
         is_taken(graph, graph.overwriter(move.write, action.location));
}

void TrustTree::offer(const Graph& graph, Move move, bool maximal, std::vector<Move>& moves) {
  if (!maximal && !floor_decides_) {
    trial_ = graph;
    apply(trial_, move);
    if (!model_->consistent(trial_)) return;
  }
  moves.push_back(move);
}

void TrustTree::add_read_moves(const Graph& graph, const Event& read, const Action& action,
                               std::vector<Move>& moves) {
  // Overtaking needs no floor: what was added maximally is the ancestor of nothing that stays.
  const EventId floor = action.atomic == Atomic::Lock ? EventId::Init : model_->floor(graph, read);
  Overtaking overtaking(graph, read.previous);
  for (EventId write = graph.latest(read.location), overwriter = EventId::None;;
       overwriter = write, write = graph[write].source) {
    const bool latest = overwriter == EventId::None;
    const Value value = value_of(graph, write, read.location);
    const Effect effect = effect_of(action, value);
    if (effect.waits()) {
      if (latest && action.atomic != Atomic::Lock) moves.push_back({read.thread, write});
    } else if (effect.writes() && is_taken(graph, overwriter)) {
      if (overtaking.is_possible(write, overwriter)) moves.push_back({read.thread, write});
    } else if (latest) {
      moves.push_back({read.thread, write});
    } else if (action.atomic != Atomic::Lock &&
               (effect.writes() ||
                machine_.action(machine_.next(read.state, value)).kind != ActionKind::Blocked)) {
      offer(graph, {read.thread, write}, false, moves);
    }
    if (write == floor || (action.atomic == Atomic::Lock && graph.covers(read.previous, write))) return;
  }
}

void TrustTree::add_write_moves(const Graph& graph, const Event& write, std::vector<Move>& moves) {
  const EventId floor = write.exclusive ? graph[write.previous].source : model_->floor(graph, write);
  for (EventId place = write.exclusive ? floor : graph.latest(write.location);; place = graph[place].source) {
    const EventId overwriter = graph.overwriter(place, write.location);
    if (!is_taken(graph, overwriter)) offer(graph, {write.thread, place}, overwriter == EventId::None, moves);
    if (place == floor) break;
  }
  add_revisits(graph, write, floor, moves);
}

void TrustTree::add_revisits(const Graph& graph, const Event& write, EventId floor,
                             std::vector<Move>& moves) {
  const auto in_prefix = [&](EventId id) { return graph.covers(write.previous, id); };
  const EventId rival = graph.overwriter(floor, write.location);
  EventId unchecked = graph.newest();
  for (EventId read = graph.last_read(write.location); read != EventId::None;
       read = graph[read].earlier_read) {
    if (in_prefix(read)) {
      if (graph[read].seals) return;
      continue;
    }
    // An update that has overtaken another must delete that one's write.
    if (write.exclusive && is_taken(graph, rival) && read > rival) continue;
    for (; unchecked >= read; unchecked = before(unchecked))
      if (!in_prefix(unchecked) && !was_added_maximally(graph, unchecked, in_prefix)) return;

    // The deleted writes are the end of mo. The write goes after one that stays, no earlier than its own
    // floor or the read's.
    EventId place = graph.latest(write.location);
    while (place > read && !in_prefix(place)) place = graph[place].source;
    const EventId read_floor = place == floor ? floor : model_->floor(graph, graph[read]);
    for (EventId overwriter = EventId::None;; overwriter = place, place = graph[place].source) {
      if ((!write.exclusive || place == floor) && !is_taken(graph, overwriter))
        offer(graph, {write.thread, place, read}, overwriter == EventId::None, moves);
      if (place == floor || place == read_floor) break;
    }
  }
}

StateId TrustTree::settle_read(const Graph& graph, Event& read, EventId source) {
  const Action& action = machine_.action(read.state);
  read.source = source;
  read.value = value_of(graph, source, action.location);
  read.stamp = ++stamps_;
  const Effect effect = effect_of(action, read.value);
  read.update = action.kind == ActionKind::Update;
  read.exclusive = effect.writes();
  read.stuck = effect.waits();
  read.order = read.update && !read.exclusive ? action.failure_order : action.order;
  return read.exclusive || read.stuck ? read.state : machine_.next(read.state, read.value);
}

EventId TrustTree::apply_write(Graph& graph, Move move, const Action& action) {
  const bool exclusive = graph.updating() == move.thread;
  const Value old = exclusive ? graph[graph.last(move.thread)].value : 0;
  const Value value = effect_of(action, old).written;
  bool read_stays = false;
  if (move.is_backward()) {
    read_stays = machine_.action(graph[move.revisit].state).atomic != Atomic::Lock || value == 0;
    move.write = graph.cut_back(move.revisit, !read_stays, move.thread, move.write);
  }
  Event write = graph.next_event(move.thread);
  write.kind = EventKind::Write;
  write.order = action.order;
  write.update = write.exclusive = exclusive;
  write.pinned = move.is_backward();
  write.location = action.location;
  write.source = move.write;
  write.value = value;
  write.stamp = ++stamps_;
  const EventId added = graph.push(write);
  graph.set_state(move.thread, machine_.next(write.state, old));
  if (!read_stays) return EventId::None;
  Event read = graph[move.revisit];
  graph.set_state(read.thread, settle_read(graph, read, added));
  graph.reread(move.revisit, read);
  return move.revisit;
}

EventId TrustTree::apply(Graph& graph, Move move) {
  const Action action = machine_.action(graph.state(move.thread));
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
    if (action.kind == ActionKind::Spawn) {
      event.kind = EventKind::Spawn;
      event.spawned = action.other;
    }
    if (action.kind == ActionKind::Join) {
      event.kind = EventKind::Join;
      event.source = graph.last(action.other);
      event.value = machine_.action(graph.state(action.other)).operand;
    }
    after = machine_.next(event.state, event.value);
  }
  graph.push(event);
  graph.set_state(move.thread, after);
  if (action.kind == ActionKind::Spawn) graph.start_thread(action.other, action.child);
  return EventId::None;
}

void TrustTree::advance(Graph& graph, Move move) {
  if (move.thread == ThreadId::None) return graph.set_stalled(true);
  const EventId revisited = apply(graph, move);
  const auto failed = [&](ThreadId thread) {
    return machine_.action(graph.state(thread)).kind == ActionKind::Failed;
  };
  if (failed(move.thread) || failed(revisited == EventId::None ? graph[graph.newest()].spawned
                                                               : graph[revisited].thread)) [[unlikely]]
    report_bug(machine_, witness_of(linearize(graph)));
  if (graph.size() > 2 * kMostEvents) [[unlikely]]
    refuse_endless_run(machine_, witness_of(linearize(graph)));
  if (!has_races_) return;
  if (graph[graph.newest()].location != Location::None) check_for_race(graph, graph.newest());
  if (revisited != EventId::None) check_for_race(graph, revisited);
}

void TrustTree::check_for_race(const Graph& graph, EventId access) {
  const EventId other = model_->race_with(graph, access);
  if (other == EventId::None) return;
  const auto where = [&](EventId id) {
    return machine_.program().where(machine_.inspect(graph[id].state).frames.back().pc);
  };
  const auto what = [&](EventId id) {
    return fmt::format("{} in {}", graph[id].kind == EventKind::Write ? "write" : "read",
                       machine_.display_name(graph[id].thread));
  };
  throw ProgramBug(fmt::format("{}: data race on '{}' between this {} and the {} at {}", where(access),
                               describe(machine_.program(), machine_.address(graph[access].location)),
                               what(access), what(other), where(other)),
                   narrate(machine_, witness_of(linearize(graph))));
}

bool TrustTree::is_complete(const Graph& graph) {
  if (graph.updating() != ThreadId::None) return false;
  OutcomeFinder finder;
  for (const ThreadId thread : machine_.threads()) {
    const Action& action = machine_.action(graph.state(thread));
    finder.add(action.kind);
    if (action.kind != ActionKind::Update) continue;
    const Event& last = graph[graph.last(thread)];
    if (last.stuck && last.source != graph.latest(last.location)) return false; // another leaf has it go on
  }
  return findings_.note(finder.outcome(), [&] { return narrate(machine_, witness_of(linearize(graph))); });
}

} // namespace tracecount
