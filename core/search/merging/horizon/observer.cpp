#include "core/search/merging/horizon/observer.hpp"

#include <set>
#include <utility>

namespace tracecount {
namespace {

constexpr std::size_t kMostValues = 8;

void add_once(std::vector<Value>& values, Value value) {
  if (values.size() <= kMostValues && std::ranges::count(values, value) == 0) values.push_back(value);
}

} // namespace

Observer::Observer(Automaton& automaton, ThreadId thread)
    : automaton_(&automaton), thread_(thread), steps_checked_(automaton.steps().size()) {
  for (const Automaton::Step& step : automaton.steps()) {
    const Action& action = automaton.action(step.from);
    if (!action.is_access()) continue;
    if (action.uses_value) add_once(values_of(action.location), step.read);
    if (const Effect effect = effect_of(action, step.read); effect.writes())
      add_once(values_of(action.location), effect.written);
  }
  place_of(automaton.starts()[thread]);
}

std::optional<Observer> Observer::find(Automaton& automaton, Pick pick, std::optional<ThreadId> only) {
  constexpr std::size_t kMostToLookAt = 16;
  const Executable& executable = *automaton.executable();
  if (executable.model != Model::Sc || executable.finds_races || executable.drops_runs ||
      executable.spin_loops || executable.program.threads_have_names ||
      automaton.starts().size() > kMostToLookAt)
    return std::nullopt;
  IdVector<ThreadId, std::optional<FunctionId>> bodies;
  for (const StateId start : automaton.starts())
    bodies.add(automaton.action(start).is_event()
                   ? std::optional(automaton.inspect(start).frames.front().function)
                   : std::nullopt);
  // A key does not say which of two threads with one body is in which state.
  for (const ThreadId thread : automaton.threads())
    if (only.value_or(thread) == thread && bodies[thread] && std::ranges::count(bodies, bodies[thread]) == 1)
      if (Observer observer(automaton, thread); observer.is_fit(pick)) return observer;
  return std::nullopt;
}

bool Observer::is_fit(Pick pick) const {
  constexpr std::size_t kFewestReads = 32;
  constexpr std::size_t kReadsOfEachCell = 8;
  IdVector<StateId, std::optional<std::size_t>> depths(automaton_->state_count());
  depths[automaton_->starts()[thread_]] = 0;
  std::set<Location> cells;
  std::size_t reads = 0;
  for (const Automaton::Step& step : automaton_->steps()) {
    const std::optional<std::size_t> depth = depths[step.from];
    if (!depth) continue;
    if (automaton_->action(step.from).kind != ActionKind::Read) return false;
    cells.insert(automaton_->action(step.from).location);
    if (!depths[step.to]) depths[step.to] = *depth + 1;
    reads = std::max(reads, *depth + 1);
  }
  if (pick == Pick::Any) return reads != 0;
  const auto writes = std::ranges::count_if(automaton_->steps(), [&](const Automaton::Step& step) {
    return automaton_->action(step.from).may_write() &&
           cells.contains(automaton_->action(step.from).location);
  });
  return reads >= kFewestReads && reads >= kReadsOfEachCell * cells.size() &&
         std::cmp_greater_equal(2 * writes, reads);
}

std::vector<Value>& Observer::values_of(Location location) {
  return values_.try_emplace(location, 1, automaton_->initial(location)).first->second;
}

Observer::Place Observer::place_of(StateId state) {
  Place& place = places_.grow_to(state);
  return place == Place::None ? place = states_.add(state) : place;
}

bool Observer::follow(StateId state) {
  if (const Action action = automaton_->action(state); action.is_event()) {
    if (action.kind != ActionKind::Read || values_of(action.location).size() > kMostValues) return false;
    cells_.insert(action.location);
    for (const Value value : values_of(action.location)) {
      const std::optional<StateId> successor = automaton_->try_next(state, value);
      if (!successor) return false;
      successors_.all.push_back(place_of(*successor));
    }
  }
  successors_.ends.add(static_cast<std::uint32_t>(successors_.all.size()));
  return true;
}

Observer::Progress Observer::prepare(std::size_t most_bytes) {
  constexpr std::size_t kStatesInPart = 32;
  for (std::size_t done = 0; successors_.ends.size() < states_.size(); ++done) {
    if (done == kStatesInPart) return Progress::Unfinished;
    if (!follow(states_[successors_.ends.next_id()]) || automaton_->bytes() > most_bytes)
      return Progress::Failed;
  }
  return refine() && is_closed() ? Progress::Ready : Progress::Failed;
}

// It is the writes that are checked. A state that stands in for another may ignore what it reads, and the
// search then merges the nodes that differ in that value, so no read need ever meet it.
bool Observer::is_closed() {
  for (; steps_checked_ < automaton_->steps().size(); ++steps_checked_) {
    const Automaton::Step& step = automaton_->steps()[steps_checked_];
    const Action& action = automaton_->action(step.from);
    if (!action.may_write() || !cells_.contains(action.location)) continue;
    const Effect effect = effect_of(action, step.read);
    if (effect.writes() && std::ranges::count(values_of(action.location), effect.written) == 0) return false;
  }
  return true;
}

Observer::Edges Observer::predecessors() const {
  Edges edges{std::vector<Place>(successors_.all.size()), IdVector<Place, std::uint32_t>(states_.size())};
  for (const Place to : successors_.all) ++edges.ends[to];
  std::uint32_t sum = 0;
  for (std::uint32_t& end : edges.ends) sum += std::exchange(end, sum);
  for (auto from = make_id<Place>(1); states_.has(from); from = make_id<Place>(raw(from) + 1))
    for (const Place to : successors_.of(from)) edges.all[edges.ends[to]++] = from;
  return edges;
}

// Moore's algorithm, one step in each round. Only a state with a successor that has just changed its class
// can change its own. False if they change so often that it would take too long.
bool Observer::refine() {
  constexpr std::size_t kMostLooksAtEach = 40;
  std::map<std::pair<ActionKind, Location>, Class> by_action;
  std::vector<Place> dirty;
  last_splits_.resize(states_.size());
  for (auto place = make_id<Place>(1); states_.has(place); place = make_id<Place>(raw(place) + 1)) {
    const Action& action = automaton_->action(states_[place]);
    const Class first = by_action.try_emplace({action.kind, action.location}, sizes_.next_id()).first->second;
    ++sizes_.grow_to(first);
    last_splits_[place] = splits_.add({0, first, {}});
    dirty.push_back(place);
  }
  const Edges before = predecessors();
  std::size_t looks = 0;
  for (Steps steps = 1; !dirty.empty(); ++steps) {
    if ((looks += dirty.size()) > kMostLooksAtEach * states_.size()) return false;
    const std::vector<Place> changed = split_classes(dirty, steps);
    dirty.clear();
    for (const Place place : changed) std::ranges::copy(before.of(place), std::back_inserter(dirty));
    std::ranges::sort(dirty);
    dirty.erase(std::unique(dirty.begin(), dirty.end()), dirty.end());
  }
  successors_ = {};
  return true;
}

// Each of these differs from all other members of its class, as it has a successor in a class that is new. If
// there is no other member, the largest group keeps the class. Gives those that have not.
std::vector<Observer::Place> Observer::split_classes(std::vector<Place>& dirty, Steps steps) {
  const auto class_of_place = [&](Place place) { return class_of(place); };
  const auto is_less = [&](Place one, Place other) {
    Backstop::poll();
    if (class_of(one) != class_of(other)) return class_of(one) < class_of(other);
    return std::ranges::lexicographical_compare(successors_.of(one), successors_.of(other), {},
                                                class_of_place, class_of_place);
  };
  std::ranges::sort(dirty, is_less);
  std::vector<std::span<const Place>> groups;
  for (auto first = dirty.begin(); first != dirty.end(); first += std::ssize(groups.back()))
    groups.emplace_back(
        first, std::find_if(first, dirty.end(), [&](Place other) { return is_less(*first, other); }));
  std::ranges::stable_sort(groups, {}, &std::span<const Place>::size);
  std::vector<std::pair<Place, Class>> moves;
  for (const std::span<const Place> group : groups) {
    const auto size = static_cast<std::uint32_t>(group.size());
    if (sizes_[class_of(group.front())] == size) continue;
    sizes_[class_of(group.front())] -= size;
    const Class fresh = sizes_.add(size);
    for (const Place place : group) moves.emplace_back(place, fresh);
  }
  std::vector<Place> changed;
  for (const auto& [place, fresh] : moves) {
    last_splits_[place] = splits_.add({steps, fresh, last_splits_[place]});
    changed.push_back(place);
  }
  return changed;
}

Observer::Class Observer::class_within(StateId state, Steps steps) const {
  SplitId split = last_splits_[places_[state]];
  while (splits_[split].steps > steps) split = splits_[split].before;
  return splits_[split].into;
}

std::size_t Observer::bytes() const {
  return splits_.capacity() * sizeof(Split) +
         (places_.capacity() + states_.capacity() + last_splits_.capacity() + sizes_.capacity()) *
             sizeof(std::uint32_t);
}

} // namespace tracecount
