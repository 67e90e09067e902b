#include "core/search/reads_from/reads_from_machine.hpp"

#include "core/search/sc/robustness.hpp"
#include "core/support/mix.hpp"
#include "core/trees/race_report.hpp"

#include <fmt/core.h>

#include <utility>

namespace tracecount {

ReadsFromMachine::ReadsFromMachine(ExecutablePtr executable, Undo undo)
    : automaton_(std::move(executable)), takes_back_(undo == Undo::Yes) {
  if (const Executable& own = *automaton_.executable(); !is_surely_robust(own) || Races::of(own))
    weak_.emplace(own);
}

ReadsFromMachine::State ReadsFromMachine::start() {
  return {.world = World(automaton_),
          .graph = ReadsFromGraph(weak_.has_value()),
          .weak = weak_ ? std::optional(ModelGraph{Graph(automaton_.starts())}) : std::nullopt,
          .threads = IdVector<ThreadId, State::Thread>(automaton_.starts().size()),
          .stamp = ++stamps_};
}

void ReadsFromMachine::put_whole_graph(std::string& key, const State& state, const SleepSet& asleep) {
  put(key, state.graph.size());
  for (std::size_t node = 1; node < state.graph.size(); ++node) {
    const ReadsFromGraph::Event& event = state.graph[make_id<Node>(node)];
    put(key, event.thread);
    put(key, state.weak.value().events[state.weak.value().last_events[make_id<Node>(node)]].state);
    if (event.source) put(key, *event.source);
  }
  put(key, state.world.states());
  put(key, state.threads);
  put(key, asleep);
}

std::span<const ReadsFromMachine::Node> ReadsFromMachine::known_before(const State& state, ThreadId thread) {
  if (!weak_) return {&state.threads[thread].front, 1};
  return weak_->seen_at(state.weak.value(), state.graph, thread, next(state, thread).location);
}

ReadsFromGraph::Axiom ReadsFromMachine::axiom_on(const State& state, const ReadsFromGraph& graph) {
  return weak_ ? weak_->axiom_on(state.weak.value(), graph) : nullptr;
}

bool ReadsFromMachine::is_put_off(const State& state, ThreadId thread, Value value) {
  if (!waits_at(automaton_, state.world.state(thread), value)) return false;
  if (!weak_ || !weak_->finds_races() || effect_of(next(state, thread), value).waits()) return true;
  const Action& action = next(state, thread);
  bool may_race = action.order == MemoryOrder::NonAtomic;
  const Graph& events = state.weak.value().events;
  state.graph.for_each_at(action.location, [&](Node node, const ReadsFromGraph::Event& /*event*/) {
    may_race |= events[state.weak.value().last_events[node]].order == MemoryOrder::NonAtomic &&
                !weak_->happens_before_next(state.weak.value(), node, thread);
  });
  return !may_race;
}

bool ReadsFromMachine::enabled(const State& state, Agent thread) {
  const Action& action = next(state, thread);
  if (!action.reads()) return state.world.enabled(automaton_, thread);
  // A read can always go to the end of the witness.
  return (state.threads[thread].first_open == Node::Initial &&
          !waits_at(automaton_, state.world.state(thread), state.world.value(automaton_, action.location))) ||
         !sources(state, thread).empty();
}

const std::vector<ReadsFromMachine::Node>& ReadsFromMachine::sources(const State& state, ThreadId thread) {
  KnownSources& known = known_sources_[mix(state.stamp << 16U | raw(thread)) % kKnownSources];
  if (known.stamp != state.stamp || known.thread != thread) {
    known.stamp = 0;
    find_sources(state, thread, known.sources);
    known.stamp = state.stamp;
    known.thread = thread;
  }
  return known.sources;
}

bool ReadsFromMachine::is_possible(const State& state, ThreadId thread, const ReadsFromGraph::Access& access,
                                   bool& has_trial) {
  const ReadsFromGraph& graph = state.graph;
  const Node source = access.source.value();
  if (access.writes && graph.is_taken(access.location, source)) return false;
  if (weak_ ? source == graph.latest(access.location)
            : graph.fits_witness(access.location, source, state.threads[thread].front))
    return true;
  if (!std::exchange(has_trial, true)) {
    trial_ = graph;
    if (weak_) weak_trial_ = state.weak.value();
  }
  automaton_.count_work(graph.size());
  const ReadsFromGraph::Mark mark = trial_.mark(trial_journal_);
  if (weak_) weak_->push(weak_trial_, thread, state.world.state(thread), next(state, thread), access);
  const auto growth = trial_.add(thread, access, known_before(state, thread), trial_journal_,
                                 weak_ ? weak_->axiom_on(weak_trial_, trial_) : nullptr);
  trial_.roll_back(mark, trial_journal_);
  if (weak_) weak_trial_.pop();
  return growth != ReadsFromGraph::Growth::Impossible;
}

// The thread is shown a value only once that is known to be possible: another might lead it anywhere.
void ReadsFromMachine::find_sources(const State& state, ThreadId thread, std::vector<Node>& found) {
  const ReadsFromGraph& graph = state.graph;
  const Action action = next(state, thread);
  const State::Thread& own = state.threads[thread];
  bool has_trial = false;
  std::vector<Node> futile;
  const auto offer = [&](Node write) {
    if (write < own.first_open || graph.hides(last_writes_, write)) return;
    const Value value = value_of(graph, action.location, write);
    const Effect effect = effect_of(action, value);
    if (!effect.waits() && is_possible(state, thread, {action.location, write, effect.writes()}, has_trial))
      (is_put_off(state, thread, value) ? futile : found).push_back(write);
  };
  found.clear();
  horizon_.assign(graph.width(), Node::Initial);
  for (const Node node : known_before(state, thread))
    std::ranges::transform(horizon_, graph.clock(node), horizon_.begin(), std::ranges::max);
  graph.find_last_writes(action.location, horizon_, last_writes_);
  for (Node write = graph.newest_write(action.location);; write = graph.write_before(write)) {
    automaton_.count_work(1);
    offer(write);
    if (write == Node::Initial || graph.is_alone_at(action.location, thread)) break;
  }
  if (may_wait(action.atomic)) require_sure_wait(graph, state.world.state(thread), !found.empty());
  if (found.empty() || futile.empty() || !automaton_.executable()->spin_loops) return;
  // A thread that could go on may still hang, if a futile write stays the last.
  graph.find_last_writes(action.location, std::nullopt, last_writes_);
  std::ranges::copy_if(futile, std::back_inserter(found),
                       [&](Node write) { return !graph.hides(last_writes_, write); });
}

// The writes to a lock or a semaphore form one chain, unless it is reset while in use. Whether a thread waits
// for ever could then depend on mo, and no branch of the search would show that.
void ReadsFromMachine::require_sure_wait(const ReadsFromGraph& graph, StateId thread, bool has_source) {
  const Action action = automaton_.action(thread);
  const auto waits = [&](Node write) {
    return effect_of(action, value_of(graph, action.location, write)).waits();
  };
  graph.find_last_writes(action.location, std::nullopt, last_writes_);
  if (std::ranges::any_of(last_writes_, waits) && (has_source || !std::ranges::all_of(last_writes_, waits)))
    throw InputError(fmt::format(
        "{}: unsupported with LoadOptions::equivalence = reads-from: '{}' is initialised or reset "
        "while another thread may use it; count without that flag to see if this wait can deadlock",
        automaton_.where(thread), automaton_.describe(action.location)));
}

bool ReadsFromMachine::is_well_formed(const State& state) const {
  constexpr std::size_t kMostNodes = 200; // the check is linear, and would make a long run quadratic
  const ReadsFromGraph& graph = state.graph;
  if (graph.size() > kMostNodes) return true;
  for (std::size_t cell = 0; cell < graph.cells(); ++cell)
    if (const auto location = make_id<Location>(cell);
        state.world.value(automaton_, location) != value_of(graph, location, graph.latest(location)))
      return false;
  return graph.witness().size() == graph.size();
}

ReadsFromMachine::Change ReadsFromMachine::step(State& state, Turn turn) {
  TRACECOUNT_ASSERT(enabled(state, turn.thread) && raw(turn.option) < options(state, turn.thread));
  if (const Location location = next(state, turn.thread).location; next(state, turn.thread).reads()) {
    const Node source = sources(state, turn.thread)[raw(turn.option)];
    std::size_t age = 0;
    for (Node write = state.graph.newest_write(location); write != source;
         write = state.graph.write_before(write))
      ++age;
    if (age >= kMostOptions)
      throw LimitReached("too large to count: a read has too many writes to choose from");
    turn.option = make_id<Option>(age);
  }
  if (!takes_back_) {
    journal_.clocks.clear();
    journal_.settled.clear();
  }
  return apply(state, turn, journal_);
}

ReadsFromMachine::Change ReadsFromMachine::apply(State& state, Turn turn, ReadsFromGraph::Journal& journal) {
  Change change{.turn = turn,
                .mark = state.graph.mark(journal),
                .thread = state.threads[turn.thread],
                .stamp = std::exchange(state.stamp, ++stamps_),
                .wakings = wakings_.size()};
  if (next(state, turn.thread).is_access())
    access(state, change, journal);
  else
    synchronise(state, change, journal);
  if (state.graph.size() != change.mark.nodes)
    state.threads[turn.thread] = {make_id<Node>(change.mark.nodes)};
  TRACECOUNT_ASSERT(is_well_formed(state));
  return change;
}

void ReadsFromMachine::access(State& state, Change& change, ReadsFromGraph::Journal& journal) {
  const ThreadId thread = change.turn.thread;
  const StateId before = state.world.state(thread);
  const Action action = automaton_.action(before);
  ReadsFromGraph::Access access{action.location};
  Value read = 0;
  if (action.reads()) {
    Node source = state.graph.newest_write(action.location);
    for (std::size_t age = raw(change.turn.option); age > 0; --age) source = state.graph.write_before(source);
    access.source = source;
    read = value_of(state.graph, action.location, source);
  }
  const Effect effect = effect_of(action, read);
  access.writes = effect.writes();
  access.value = effect.written;
  const std::span<const Node> before_it = known_before(state, thread);
  if (weak_) weak_->push(state.weak.value(), thread, before, action, access);
  const ReadsFromGraph::Growth growth =
      state.graph.add(thread, access, before_it, journal, axiom_on(state, state.graph));
  change.races = weak_ && weak_->rival_of_newest(state.weak.value()) != EventId::None;
  if (growth == ReadsFromGraph::Growth::Impossible)
    throw std::logic_error("a read has taken an impossible write");
  if (growth == ReadsFromGraph::Growth::Reorders)
    for (std::size_t cell = 0; cell < state.graph.cells(); ++cell) refresh(state, make_id<Location>(cell));
  else if (access.writes)
    refresh(state, action.location);
  automaton_.count_work(state.graph.size() / 16);
  change.event = {change.turn, ThreadId::None, before, {action.location, access.writes}, read};
  state.world.set_state(thread, automaton_.next(before, read));
}

void ReadsFromMachine::synchronise(State& state, Change& change, ReadsFromGraph::Journal& journal) {
  const Action action = next(state, change.turn.thread);
  change.event = state.world.step(automaton_, change.turn);
  std::vector<Node> after{change.thread.front};
  if (action.kind == ActionKind::Join) after.push_back(state.threads[action.other].front);
  if (action.kind == ActionKind::JoinAll)
    std::ranges::transform(state.threads, std::back_inserter(after), &State::Thread::front);
  if (weak_) {
    weak_->push(state.weak.value(), change.turn.thread, change.event.before, action, {});
    after.clear();
  }
  state.graph.add(change.turn.thread, {}, after, journal);
  if (action.kind == ActionKind::Spawn)
    state.threads.grow_to(action.other) = {make_id<Node>(change.mark.nodes)};
}

void ReadsFromMachine::refresh(State& state, Location location) const {
  state.world.set_value(automaton_, location, value_of(state.graph, location, state.graph.latest(location)));
}

void ReadsFromMachine::undo(State& state, const Change& change) {
  for (; wakings_.size() > change.wakings; wakings_.pop_back())
    state.threads[wakings_.back().first].first_open = wakings_.back().second;
  state.graph.roll_back(change.mark, journal_);
  if (state.weak) state.weak->pop();
  state.threads[change.turn.thread] = change.thread;
  if (change.event.spawned != ThreadId::None) state.threads[change.event.spawned] = {};
  state.world.undo(automaton_, change.event);
  if (change.event.touch.writes) refresh(state, change.event.touch.location);
  state.stamp = change.stamp;
}

bool ReadsFromMachine::wakes(State& state, Agent sleeper, const Change& change) {
  const Action& action = next(state, sleeper);
  if (!change.event.touch.writes || action.location != change.event.touch.location || !action.reads())
    return false;
  const Node before = std::exchange(state.threads[sleeper].first_open, make_id<Node>(change.mark.nodes));
  if (takes_back_) wakings_.emplace_back(sleeper, before);
  return true;
}

// A thread that could still go on with the last write has declined it, so its run is counted elsewhere.
Outcome ReadsFromMachine::outcome_of_witness(const State& state, const ReadsFromGraph& graph,
                                             Location& in_doubt) {
  const auto final_value = [&](Location location) {
    graph.find_last_writes(location, std::nullopt, last_writes_);
    if (last_writes_.size() > 1 && in_doubt == Location::None) in_doubt = location;
    return value_of(graph, location, graph.latest(location));
  };
  IdVector<ThreadId, StateId> last = state.world.states();
  for (StateId& thread : last) {
    if (!automaton_.action(thread).reads()) continue;
    if (may_wait(automaton_.action(thread).atomic)) require_sure_wait(graph, thread, false);
    const Value value = final_value(automaton_.action(thread).location);
    if (!waits_at(automaton_, thread, value)) return Outcome::Blocked;
    if (!effect_of(automaton_.action(thread), value).waits()) thread = automaton_.next(thread, value);
  }
  return outcome_of(
      automaton_, [&](ThreadId thread) { return last.has(thread) ? last[thread] : StateId::Absent; },
      final_value, true);
}

bool ReadsFromMachine::find_faulty_order(const State& state, ReadsFromGraph& graph) {
  Location in_doubt = Location::None;
  if (is_one_of(outcome_of_witness(state, graph, in_doubt), Outcome::Hang, Outcome::Leak)) return true;
  if (in_doubt == Location::None) return false;
  std::vector<Node> writes;
  graph.find_last_writes(in_doubt, std::nullopt, writes);
  for (const Node write : writes) {
    ReadsFromGraph ordered = graph;
    ReadsFromGraph::Journal journal;
    if (!ordered.make_last(write, journal, axiom_on(state, ordered)) || !find_faulty_order(state, ordered))
      continue;
    graph = std::move(ordered);
    return true;
  }
  return false;
}

// The class does not fix the final memory, on which a hang or a leak depends.
Outcome ReadsFromMachine::outcome(const State& state, bool find_hang) {
  const bool all_stopped = std::ranges::none_of(state.world.states(), [&](StateId thread) {
    return automaton_.action(thread).reads() || automaton_.action(thread).kind == ActionKind::Spinning;
  });
  const bool finds_leaks = automaton_.program().finds_leaks;
  if (all_stopped && !finds_leaks) return state.world.outcome(automaton_, false);
  Location in_doubt = Location::None;
  const Outcome outcome = outcome_of_witness(state, state.graph, in_doubt);
  const bool may_hang = outcome == Outcome::Blocked && find_hang && automaton_.executable()->spin_loops;
  if (in_doubt == Location::None || !(may_hang || (outcome == Outcome::Complete && finds_leaks)))
    return outcome;
  ReadsFromGraph graph = state.graph;
  return find_faulty_order(state, graph) ? outcome_of_witness(state, graph, in_doubt) : outcome;
}

ReadsFromMachine::State ReadsFromMachine::replay(std::span<const Turn> run) {
  State state = start();
  ReadsFromGraph::Journal journal;
  for (const Turn turn : run) apply(state, turn, journal);
  return state;
}

// Every step has made one node.
Witness ReadsFromMachine::witness(std::span<const Turn> run, bool at_end) {
  State state = replay(run);
  if (at_end && (automaton_.executable()->spin_loops || automaton_.program().finds_leaks))
    find_faulty_order(state, state.graph);
  const ReadsFromGraph& graph = state.graph;
  const auto step_of = [](Node node) { return static_cast<std::int64_t>(raw(node)) - 1; };
  Witness witness = weak_ ? interleaving(run) : Witness();
  std::map<Location, std::uint32_t> ranks;
  for (const Node node : std::span(graph.witness()).subspan(1)) {
    const Turn turn = run[raw(node) - 1];
    if (weak_)
      witness[raw(node) - 1] = {turn.thread, step_of(graph[node].source.value_or(Node::Initial)), turn.option,
                                graph[node].writes ? ++ranks[graph[node].location] : 0};
    else
      witness.push_back({.thread = turn.thread, .option = turn.option});
  }
  if (!at_end) return witness;
  for (std::size_t cell = 0; cell < graph.cells(); ++cell) refresh(state, make_id<Location>(cell));
  World last = state.world;
  for (const ThreadId thread : make_futile_reads(automaton_, last)) {
    const Action& action = next(state, thread);
    WitnessStep& step = witness.emplace_back(WitnessStep{thread});
    if (!weak_) continue;
    step.source = step_of(graph.latest(action.location));
    if (effect_of(action, state.world.value(automaton_, action.location)).writes())
      step.rank = ++ranks[action.location];
  }
  return witness;
}

void ReadsFromMachine::report_race(std::span<const Turn> run) {
  const State state = replay(run);
  const Graph& events = state.weak.value().events;
  const auto racer = [&](EventId id) {
    return RacingAccess{events[id].thread, events[id].state, events[id].kind == EventKind::Write};
  };
  tracecount::report_race(automaton_, racer(events.newest()),
                          racer(weak_.value().rival_of_newest(state.weak.value())), witness(run, false));
}

} // namespace tracecount
