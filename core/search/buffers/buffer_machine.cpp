#include "core/search/buffers/buffer_machine.hpp"

#include "core/models/model.hpp"

#include <utility>

namespace tracecount {
namespace {

bool drains(const Action& action) {
  if (is_one_of(action.kind, ActionKind::Write, ActionKind::Fence))
    return action.order == MemoryOrder::SeqCst;
  return is_one_of(action.kind, ActionKind::Update, ActionKind::Spawn, ActionKind::Join, ActionKind::JoinAll);
}

} // namespace

BufferMachine::BufferMachine(ExecutablePtr executable, Undo /*undo*/)
    : automaton_(std::move(executable)),
      has_queue_per_location_(*model_kind(automaton_.executable()->model).value().machine ==
                              MachineKind::BuffersPerCell) {
  for (const ThreadId thread : automaton_.threads()) agent_for({thread});
  if (automaton_.executable()->finds_races) watch_.emplace(automaton_, false);
}

BufferMachine::State BufferMachine::start() {
  saved_entries_.clear();
  saves_.clear();
  State state{World(automaton_)};
  for (const ThreadId thread : automaton_.threads())
    if (watch_ && finds_race(state, thread, Location::None)) report_race({});
  return state;
}

Agent BufferMachine::agent_for(Role role) {
  std::vector<Agent>& own = agents_of_.grow_to(role.thread);
  if (role.queue < own.size()) return own[role.queue];
  if (roles_.size() >= raw(Agent::None)) throw LimitReached("too large to count: too many store buffers");
  const auto rank = [&](Agent each) {
    return std::pair(automaton_.name(roles_[each].thread), roles_[each].queue);
  };
  const Agent agent = own.emplace_back(roles_.add(role));
  agents_.insert(std::ranges::upper_bound(agents_, rank(agent), {}, rank), agent);
  return agent;
}

// Under PSO a location has a queue only while it has buffered writes, and takes the first that is free.
Agent BufferMachine::queue_for(const State& state, ThreadId thread, Location location) {
  if (!has_queue_per_location_) return agent_for({thread, 1});
  if (const Entry* earlier = newest(state, thread, location)) return earlier->agent;
  for (std::size_t queue = 1;; ++queue)
    if (const Agent agent = agent_for({thread, queue}); oldest(state, agent) == nullptr) return agent;
}

const BufferMachine::Entry* BufferMachine::newest(const State& state, ThreadId thread,
                                                  Location location) const {
  for (auto entry = state.entries.rbegin(); entry != state.entries.rend(); ++entry)
    if (entry->thread == thread && location_of(*entry) == location) return &*entry;
  return nullptr;
}

bool BufferMachine::enters_buffer(const State& state, Agent agent) const {
  const Action& action = next(state, agent);
  return !is_queue(agent) && action.kind == ActionKind::Write && !drains(action);
}

bool BufferMachine::waits_for_own_buffer(const State& state, ThreadId thread) const {
  return drains(automaton_.action(state.world.state(thread))) && has_buffered(state, thread);
}

bool BufferMachine::has_buffered_rival(const State& state, Agent agent, Agent queue) const {
  const Location location = next(state, agent).location;
  return location != Location::None && std::ranges::any_of(state.entries, [&](const Entry& entry) {
           return (queue == Agent::None ? entry.thread != roles_[agent].thread : entry.agent == queue) &&
                  location_of(entry) == location;
         });
}

// A release write follows all earlier ones, and so does a write after a release fence.
bool BufferMachine::may_flush(const State& state, const Entry& entry) const {
  const bool is_release = releases(automaton_.action(entry.origin).order);
  return std::none_of(state.entries.data(), &entry, [&](const Entry& earlier) {
    return earlier.thread == entry.thread && (is_release || earlier.agent == Agent::None);
  });
}

bool BufferMachine::enabled(const State& state, Agent agent) {
  if (agent == Agent::None) return false;
  if (is_queue(agent)) {
    const Entry* entry = oldest(state, agent);
    return entry != nullptr && may_flush(state, *entry);
  }
  const ThreadId thread = roles_[agent].thread;
  if (!state.world.enabled(automaton_, thread) || waits_for_own_buffer(state, thread)) return false;
  const Action& action = next(state, agent);
  if (action.kind == ActionKind::Join) return !has_buffered(state, action.other);
  if (action.kind == ActionKind::JoinAll) return state.entries.empty();
  if (!action.is_access() || !automaton_.executable()->drops_runs) return true;
  const Entry* own = newest(state, thread, action.location);
  return !is_futile(automaton_, state.world.state(thread),
                    own != nullptr ? automaton_.action(own->origin).operand
                                   : state.world.value(automaton_, action.location));
}

bool BufferMachine::is_well_formed(const State& state) const {
  return std::ranges::all_of(state.entries, [&](const Entry& entry) {
    const auto is_sibling = [&](const Entry& other) { return other.thread == entry.thread; };
    if (entry.agent == Agent::None) return std::any_of(state.entries.data(), &entry, is_sibling);
    const auto is_in_wrong_queue = [&](const Entry& other) {
      return is_sibling(other) && other.agent != Agent::None &&
             (other.agent == entry.agent) !=
                 (!has_queue_per_location_ || location_of(other) == location_of(entry));
    };
    return is_queue(entry.agent) && roles_[entry.agent].thread == entry.thread &&
           std::ranges::none_of(state.entries, is_in_wrong_queue);
  });
}

void BufferMachine::will_return_to(State& state) {
  saves_.push_back({state.steps, saved_entries_.size()});
  saved_entries_.insert(saved_entries_.end(), state.entries.begin(), state.entries.end());
}

BufferMachine::Change BufferMachine::step(State& state, Turn turn) {
  automaton_.count_work(state.entries.size());
  ++state.steps;
  TRACECOUNT_ASSERT(enabled(state, turn.thread));
  Change change = is_queue(turn.thread) ? flush(state, turn.thread) : move(state, turn);
  if (const World::Change& event = change.event; watch_) [[unlikely]]
    change.races =
        finds_race(state, event.turn.thread, event.touch.writes ? event.touch.location : Location::None) ||
        (event.spawned != ThreadId::None && finds_race(state, event.spawned, Location::None));
  TRACECOUNT_ASSERT(is_well_formed(state));
  return change;
}

BufferMachine::Change BufferMachine::flush(State& state, Agent queue) {
  const auto entry = std::ranges::find(state.entries, queue, &Entry::agent);
  const ThreadId thread = entry->thread;
  const Action& write = automaton_.action(entry->origin);
  Change change{.turn = {queue}, .is_flush = true};
  change.event = {{thread},
                  ThreadId::None,
                  state.world.state(thread),
                  {write.location, true},
                  state.world.value(automaton_, write.location)};
  state.world.set_value(automaton_, write.location, write.operand);
  state.entries.erase(entry);
  // A fence that has nothing left before it has done its work.
  for (auto first = std::ranges::find(state.entries, thread, &Entry::thread);
       first != state.entries.end() && first->agent == Agent::None;
       first = std::ranges::find(state.entries, thread, &Entry::thread))
    state.entries.erase(first);
  return change;
}

BufferMachine::Change BufferMachine::move(State& state, Turn turn) {
  const ThreadId thread = roles_[turn.thread].thread;
  const StateId before = state.world.state(thread);
  const Action action = automaton_.action(before);
  const Entry* own = action.kind == ActionKind::Read ? newest(state, thread, action.location) : nullptr;
  if (own != nullptr || enters_buffer(state, turn.thread)) {
    const Value read = own == nullptr ? 0 : automaton_.action(own->origin).operand;
    if (own == nullptr) state.entries.push_back({thread, queue_for(state, thread, action.location), before});
    state.world.set_state(thread, automaton_.next(before, read));
    return {.turn = turn,
            .event = {{thread}, ThreadId::None, before, {action.location, own == nullptr}, read},
            .is_local = true};
  }
  if (action.kind == ActionKind::Fence && has_queue_per_location_ && releases(action.order) &&
      has_buffered(state, thread))
    state.entries.push_back({thread, Agent::None, before});
  if (action.kind == ActionKind::Spawn) agent_for({action.other});
  return {.turn = turn, .event = state.world.step(automaton_, {thread, turn.option})};
}

void BufferMachine::undo(State& state, const Change& change) {
  if (change.is_local)
    state.world.set_state(change.event.turn.thread, change.event.before);
  else
    state.world.undo(automaton_, change.event);
  --state.steps;
  if (saves_.empty() || saves_.back().steps != state.steps) return;
  state.entries.assign(saved_entries_.begin() + static_cast<std::ptrdiff_t>(saves_.back().first_entry),
                       saved_entries_.end());
  saved_entries_.resize(saves_.back().first_entry);
  saves_.pop_back();
}

bool BufferMachine::wakes(const State& state, Agent sleeper, const Change& change) const {
  const ThreadId thread = roles_[sleeper].thread;
  const Touch& touch = change.event.touch;
  if (change.is_local || thread == change.event.turn.thread ||
      next(state, sleeper).location != touch.location || enters_buffer(state, sleeper))
    return false;
  if (counts_classes_ && next(state, sleeper).kind == ActionKind::Write &&
      (change.is_flush || automaton_.action(change.event.before).kind == ActionKind::Write))
    may_meet_class_twice(automaton_);
  if (is_queue(sleeper)) return true;
  return state.world.touch(automaton_, thread).conflicts_with(touch) &&
         newest(state, thread, touch.location) == nullptr;
}

Witness BufferMachine::witness(std::span<const Turn> run, bool at_end) {
  State state{World(automaton_)};
  Witness witness;
  std::vector<std::pair<Entry, std::int64_t>> buffered; // each with the step that made it
  std::map<Location, std::int64_t> in_memory;
  std::map<Location, std::uint32_t> ranks;
  const auto source_for = [&](ThreadId thread, Location location) {
    for (auto each = buffered.rbegin(); each != buffered.rend(); ++each)
      if (each->first.thread == thread && location_of(each->first) == location) return each->second;
    return in_memory.try_emplace(location, WitnessStep::kInitial).first->second;
  };
  const auto write_through = [&](Location location) { // of the last step
    in_memory[location] = std::ssize(witness) - 1;
    witness.back().rank = ++ranks[location];
  };
  for (const Turn turn : run) {
    const Change change = step(state, turn);
    const Touch& touch = change.event.touch;
    if (change.is_flush) {
      const auto entry =
          std::ranges::find(buffered, turn.thread, [](const auto& each) { return each.first.agent; });
      in_memory[touch.location] = entry->second;
      witness[static_cast<std::size_t>(entry->second)].rank = ++ranks[touch.location];
      buffered.erase(entry);
      continue;
    }
    const std::int64_t index = std::ssize(witness);
    witness.push_back(
        {change.event.turn.thread, source_for(change.event.turn.thread, touch.location), turn.option});
    if (touch.writes && change.is_local) buffered.emplace_back(state.entries.back(), index);
    if (touch.writes && !change.is_local) write_through(touch.location);
  }
  if (World last = state.world; at_end)
    for (const ThreadId thread : make_futile_reads(automaton_, last)) {
      const Touch touch = state.world.touch(automaton_, thread);
      witness.push_back({thread, source_for(thread, touch.location)});
      if (touch.writes) write_through(touch.location); // an update that puts back what it has found
    }
  return witness;
}

void BufferMachine::put_turns_of_main(const Action& event, std::vector<Turn>& turns) {
  turns.push_back({agent_for({ThreadId{}})});
  if (event.kind == ActionKind::Write && !drains(event)) turns.push_back({agent_for({ThreadId{}, 1})});
}

void BufferMachine::hide(State& state, Agent agent) const {
  if (!is_queue(agent)) return state.world.hide(roles_[agent].thread);
  for (Entry& entry : state.entries) entry.hidden |= entry.agent == agent;
}

// As under sequential consistency, which thread is in which state does not matter. Nor does the number of a
// queue.
void BufferMachine::put_threads(std::string& key, const State& state, const SleepSet& asleep) {
  const auto sleeps = [&](Agent agent) { return std::ranges::find(asleep, agent) != asleep.end() ? 1U : 0U; };
  parts_.resize(std::max(parts_.size(), state.world.states().size()));
  sorted_parts_.clear();
  for (const ThreadId thread : automaton_.threads()) {
    if (state.world.state(thread) == StateId::Absent) continue;
    std::string& part = parts_[thread];
    part.clear();
    put_varint(part, 2 * raw(state.world.state(thread)) + sleeps(agents_of_[thread].front()));
    for (const Entry& entry : state.entries) {
      if (entry.thread != thread) continue;
      const Action& write = automaton_.action(entry.origin);
      const unsigned is_ordered = has_queue_per_location_ && releases(write.order) ? 2 : 0;
      const unsigned may_race = watch_ && write.order == MemoryOrder::NonAtomic ? 4 : 0;
      put_varint(part, entry.agent == Agent::None
                           ? 1
                           : 8 * (raw(write.location) + 1) + may_race + is_ordered + sleeps(entry.agent));
      if (entry.agent != Agent::None) put(part, write.operand);
    }
    sorted_parts_.emplace_back(part += '\0');
  }
  std::ranges::sort(sorted_parts_);
  put_varint(key, sorted_parts_.size());
  for (const std::string_view part : sorted_parts_) key += part;
}

} // namespace tracecount
