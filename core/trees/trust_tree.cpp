// The children of a node of D(P). TruSt's procedure, with its recursive calls turned into moves, is:
//
//   Visit(G):  switch a ← next(G), which also adds a to G
//     case ⊥:      G is a leaf
//     case read:   for each write w of its location:  VisitIfConsistent(SetRF(G, a, w))
//     case write:  VisitCOs(G, a)
//                  for each read r of its location that is not in the (po ∪ rf)-prefix of a:
//                    Deleted ← the events inserted after r that are not in that prefix
//                    if r and all of Deleted are maximally added:  VisitCOs(SetRF(G \ Deleted, r, a), a)
//     case choice: for each of its values:  Visit(G with that value)
//     otherwise:   Visit(G)
//   VisitCOs(G, a):  for each write w of its location:  VisitIfConsistent(SetCO(G, w, a))
//
// The paper's co is our mo. Where it tries every write and tests the result, we go back along mo only as far
// as the model's *floor*. No write before it is consistent; some models must still test those after it.
#include "core/trees/trust_tree.hpp"

#include "core/automaton/runs/world.hpp"

#include "core/automaton/rounds/futile_reads.hpp"
#include "core/trees/overtaking.hpp"

namespace tracecount {

TrustTree::TrustTree(ExecutablePtr executable, Scheduler scheduler)
    : automaton_(std::move(executable)),
      model_(model_kind(automaton_.executable()->model).value().make(automaton_.program())),
      scheduler_(scheduler), floor_decides_(model_->floor_decides()),
      races_(Races::of(*automaton_.executable())) {
  report_bug_at_start(automaton_);
}

void TrustTree::moves(const Graph& graph, std::vector<Move>& moves) {
  moves.clear();
  if (graph.stalled()) return;
  if (const ThreadId thread = next(graph); thread != ThreadId::None) return visit(graph, thread, moves);
  // Nothing can run, but a thread that waits for a mutex might have taken it earlier. If one can, a last
  // child stands for the graph in which none does.
  for (const ThreadId thread : automaton_.threads())
    if (automaton_.action(graph.state(thread)).atomic == Atomic::Lock) visit(graph, thread, moves);
  if (!moves.empty()) moves.emplace_back();
}

ThreadId TrustTree::next(const Graph& graph) const {
  if (graph.updating() != ThreadId::None) return graph.updating();
  const auto action_of = [&](ThreadId thread) -> const Action& {
    return automaton_.action(graph.state(thread));
  };
  if (scheduler_ == Scheduler::WritesFirst)
    for (const ThreadId thread : automaton_.threads())
      if (action_of(thread).kind == ActionKind::Write) return thread;
  // If no thread can run, a waiting update other than a lock adds its read, which a write may revisit.
  ThreadId waiting = ThreadId::None;
  for (const ThreadId thread : automaton_.threads()) {
    const Action& action = action_of(thread);
    if (!action.is_event()) continue;
    if (can_run(graph, thread)) return thread;
    if (waiting == ThreadId::None && may_wait(action.atomic) && action.atomic != Atomic::Lock &&
        !graph[graph.last(thread)].stuck)
      waiting = thread;
  }
  return waiting;
}

bool TrustTree::can_run(const Graph& graph, ThreadId thread) const {
  const Action& action = automaton_.action(graph.state(thread));
  switch (action.kind) {
  case ActionKind::Update:
    return !may_wait(action.atomic) ||
           (!graph[graph.last(thread)].stuck &&
            !effect_of(action, value_of(graph, graph.latest(action.location), action.location)).waits());
  case ActionKind::Join: return automaton_.action(graph.state(action.other)).kind == ActionKind::Ended;
  case ActionKind::JoinAll:
    return std::ranges::all_of(automaton_.threads(), [&](ThreadId other) {
      return other == thread || automaton_.action(graph.state(other)).kind == ActionKind::Ended;
    });
  default: return action.is_event();
  }
}

void TrustTree::visit(const Graph& graph, ThreadId thread, std::vector<Move>& moves) {
  const Action action = automaton_.action(graph.state(thread));
  if (!action.is_access()) {
    for (std::size_t option = 0; option < action.options(); ++option)
      moves.push_back({.thread = thread, .option = make_id<Option>(option)});
    return;
  }
  Event a = graph.next_event(thread);
  a.location = action.location;
  a.order = action.order;
  a.update = action.kind == ActionKind::Update;
  a.exclusive = graph.updating() == thread;
  a.kind = action.kind == ActionKind::Write || a.exclusive ? EventKind::Write : EventKind::Read;

  if (a.kind == EventKind::Write) {
    // The write of an update has only one place: right after the write that it has read.
    const EventId floor = a.exclusive ? graph[a.previous].reads_from() : model_->floor(graph, a);
    visit_cos(graph, a, floor, moves);
    visit_revisits(graph, a, floor, moves);
  } else if (action.atomic == Atomic::Lock) {
    for_each_source_of_lock(
        graph, a, [&](EventId w) { return effect_of(action, value_of(graph, w, a.location)).waits(); },
        [&](EventId w) {
          moves.push_back({thread, w});
        });
  } else {
    visit_rfs(graph, a, action, moves);
  }
}

void TrustTree::visit_if_consistent(const Graph& graph, Move move, bool last_in_mo,
                                    std::vector<Move>& moves) {
  if (!last_in_mo && !floor_decides_) {
    trial_ = graph;
    apply(trial_, move);
    if (!model_->consistent(trial_)) return;
  }
  moves.push_back(move);
}

void TrustTree::visit_rfs(const Graph& graph, const Event& a, const Action& action,
                          std::vector<Move>& moves) {
  const EventId floor = model_->floor(graph, a);
  Overtaking overtaking(graph, a);
  std::vector<Move> hanging;
  for (EventId w = graph.latest(a.location), next_in_mo = EventId::None;;
       next_in_mo = w, w = graph[w].overwrites()) {
    const Value value = value_of(graph, w, a.location);
    const Effect effect = effect_of(action, value);
    if (next_in_mo == EventId::None) {
      moves.push_back({a.thread, w}); // always consistent, and the only choice from which a can be revisited
    } else if (effect.writes() && is_update_write(graph, next_in_mo)) {
      if (overtaking.is_possible(w, next_in_mo)) moves.push_back({a.thread, w});
    } else if (!effect.waits()) {
      // No revisit could free a thread that has stopped in vain, so all leaves below would be dead.
      const Fate fate = effect.writes() ? Fate::GoesOn : fate_after(automaton_, a.state, value);
      if (fate != Fate::StoppedInVain)
        visit_if_consistent(graph, {a.thread, w}, false, fate == Fate::Hangs ? hanging : moves);
    }
    if (w == floor) break;
  }
  // These lead only to hangs. They go last, where they move no path of a checkpoint of format 1.
  moves.insert(moves.end(), hanging.begin(), hanging.end());
}

void TrustTree::visit_cos(const Graph& graph, const Event& a, EventId floor, std::vector<Move>& moves) {
  for (EventId w = a.exclusive ? floor : graph.latest(a.location);; w = graph[w].overwrites()) {
    const EventId next_in_mo = graph.overwriter(w, a.location);
    if (!is_update_write(graph, next_in_mo))
      visit_if_consistent(graph, {a.thread, w}, next_in_mo == EventId::None, moves);
    if (w == floor) return;
  }
}

// The reads are tried from the newest back, so Deleted only grows: each event is tested once, and the first
// that is not maximally added ends the search.
void TrustTree::visit_revisits(const Graph& graph, const Event& a, EventId floor, std::vector<Move>& moves) {
  const auto in_prefix = [&](EventId id) { return graph.covers(a.previous, id); };
  const EventId rival_write = graph.overwriter(floor, a.location);
  const bool overtakes = a.exclusive && is_update_write(graph, rival_write);
  EventId unchecked = graph.newest();
  for (EventId r = graph.last_read(a.location); r != EventId::None; r = graph[r].earlier_read) {
    if (in_prefix(r)) {
      if (graph[r].seals) return; // so are all earlier reads
      continue;
    }
    if (overtakes && r > rival_write) continue; // the rival's write must be in Deleted
    for (; unchecked > r || (unchecked == r && tests_the_read_); unchecked = before(unchecked))
      if (!in_prefix(unchecked) && !is_maximally_added(graph, unchecked, in_prefix)) return;
    visit_cos_after_revisit(graph, a, r, floor, moves);
  }
}

// The deleted writes were maximally added, so they are the end of mo. The write goes after one that stays, no
// earlier than its own floor, and no earlier than that of the read, which will see it.
void TrustTree::visit_cos_after_revisit(const Graph& graph, const Event& a, EventId r, EventId floor,
                                        std::vector<Move>& moves) {
  EventId w = graph.latest(a.location);
  while (w > r && !graph.covers(a.previous, w)) w = graph[w].overwrites();
  const EventId floor_of_read = w == floor ? floor : model_->floor(graph, graph[r]);
  for (EventId next_in_mo = EventId::None;; next_in_mo = w, w = graph[w].overwrites()) {
    if ((!a.exclusive || w == floor) && !is_update_write(graph, next_in_mo))
      visit_if_consistent(graph, {a.thread, w, r}, next_in_mo == EventId::None, moves);
    if (w == floor || w == floor_of_read) return;
  }
}

bool TrustTree::overtakes(const Graph& graph, Move move) const {
  const Action& action = automaton_.action(graph.state(move.thread));
  return action.kind == ActionKind::Update && graph.updating() != move.thread &&
         effect_of(action, value_of(graph, move.write, action.location)).writes() &&
         is_update_write(graph, graph.overwriter(move.write, action.location));
}

bool TrustTree::is_complete(const Graph& graph) {
  if (graph.updating() != ThreadId::None) return false;
  for (const ThreadId thread : automaton_.threads()) {
    const Action& action = automaton_.action(graph.state(thread));
    if (action.kind != ActionKind::Update) continue;
    // A thread that waits on an overwritten value is in no deadlock: in another leaf it reads the newer one.
    const Event& last = graph[graph.last(thread)];
    if (last.stuck && last.reads_from() != graph.latest(last.location)) return false;
  }
  const Outcome outcome = outcome_of(
      automaton_, [&](ThreadId thread) { return graph.state(thread); },
      [&](Location location) { return value_of(graph, graph.latest(location), location); }, !findings_.hang);
  return note_leaf(findings_, automaton_, outcome, [&] { return witness_of(linearize(graph)); }) &&
         sieve_.keeps(automaton_, [&] { return linearize(graph); });
}

} // namespace tracecount
