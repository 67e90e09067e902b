#include "core/search/preemptions/paths.hpp"

#include <numeric>

namespace tracecount {
namespace {

/// Calls `visit(thread, item)` on each item of a vector that threads index.
template <class Items, class Visit> void for_each_thread(Items& items, Visit visit) {
  for (std::size_t index = 0; index < items.size(); ++index)
    visit(make_id<ThreadId>(index), items[make_id<ThreadId>(index)]);
}

/// Whether the event must come before the thread's action, which touches memory like that.
bool comes_before(const Paths::Event& event, ThreadId thread, const Action& action, Touch touch) {
  return event.change.spawned == thread || action.kind == ActionKind::JoinAll ||
         (action.kind == ActionKind::Join && action.other == event.change.turn.thread) ||
         (action.is_access() && touch.conflicts_with(event.change.touch));
}

std::uint64_t sign_of(Location location) { return std::uint64_t{1} << (raw(location) % 64U); }

} // namespace

PathFinder::PathFinder(Automaton& automaton) : automaton_(automaton) {
  for (const Instruction& each : automaton.program().code) {
    has_joins_ |= each.op == Op::Join;
    has_other_waits_ |= may_wait(each.atomic) && each.atomic != Atomic::Lock;
  }
}

Paths PathFinder::start(const World& world) {
  Paths paths{.lanes = IdVector<ThreadId, Paths::Lane>(world.states().size())};
  const SleepSet none;
  const Scene scene{paths.lanes, world, none, bound_};
  switched_.clear();
  switch_away(scene, {.done = Cut(paths.lanes.size())}, paths.paths);
  move_on(scene, paths.paths);
  sort(paths.paths);
  return paths;
}

bool PathFinder::releases(const World::Change& change, bool is_quiet) {
  const Action action = automaton_.action(change.before);
  if (!change.touch.writes || !Waiting::changes(effect_of(action, change.read), change.read)) return false;
  if (is_quiet && action.atomic == Atomic::None) return false;
  if (automaton_.executable()->spin_loops) return !waiting_.is_private(change.before);
  return has_other_waits_ || action.atomic == Atomic::Unlock;
}

void PathFinder::append(Paths& paths, const World& world, const World::Change& change, bool is_quiet) {
  const ThreadId thread = change.turn.thread;
  paths.lanes.resize(std::max(paths.lanes.size(), world.states().size()));
  Event event{change, paths.steps, releases(change, is_quiet)};
  const Action& action = automaton_.action(change.before);
  for_each_thread(paths.lanes, [&](ThreadId other, const Paths::Lane& lane) {
    if (other == thread) return;
    automaton_.count_work(lane.events.size() / 8);
    const auto last = std::find_if(lane.events.rbegin(), lane.events.rend(), [&](const Event& earlier) {
      return comes_before(earlier, thread, action, change.touch);
    });
    if (last != lane.events.rend())
      event.needs.push_back({other, lane.first + static_cast<Paths::Position>(lane.events.rend() - last)});
  });
  Paths::Lane& own = paths.lanes[thread];
  const bool ends = has_joins_ && !automaton_.action(world.state(thread)).is_event();
  event.marks = own.marks_at(own.end()) + (event.releases || ends ? 1 : 0);
  if (change.touch.writes) own.written |= sign_of(change.touch.location);
  own.events.push_back(std::move(event));
}

bool PathFinder::add(Paths& paths, const World& world, const World::Change& change, const SleepSet& asleep,
                     bool is_quiet) {
  ++paths.steps;
  if (paths.paths.empty()) return false;
  append(paths, world, change, is_quiet);
  const Event& added = paths.lanes[change.turn.thread].events.back();
  for (Path& path : paths.paths) path.done.resize(paths.lanes.size());
  std::erase_if(paths.paths, [&](const Path& path) {
    const bool stays = path.thread != change.turn.thread && std::ranges::count(asleep, path.thread) == 0 &&
                       !comes_before(added, path.thread, automaton_.action(world.state(path.thread)),
                                     world.touch(automaton_, path.thread));
    if (!stays) open_.push_back(path);
    return !stays;
  });
  switched_.clear();
  newest_made_ = 0;
  move_on({paths.lanes, world, asleep, bound_}, paths.paths);
  sort(paths.paths);
  drop_dominated(paths);
  forget_the_past(paths);
  return newest_made_ == paths.steps;
}

StateId PathFinder::state_at(const Scene& scene, const Cut& cut, ThreadId thread) {
  const std::span<const Event> lag = scene.lanes[thread].from(cut[raw(thread)]);
  return lag.empty() ? scene.world.state(thread) : lag.front().change.before;
}

// The first write in the lag knows what it has overwritten.
Value PathFinder::value_at(const Scene& scene, const Cut& cut, Location location) const {
  const Event* first = nullptr;
  for_each_thread(scene.lanes, [&](ThreadId thread, const Paths::Lane& lane) {
    if ((lane.written & sign_of(location)) == 0) return;
    const std::span<const Event> lag = lane.from(cut[raw(thread)]);
    const auto write = std::ranges::find_if(lag, [&](const Event& event) {
      return event.change.touch.location == location && event.change.touch.writes;
    });
    if (write != lag.end() && (first == nullptr || write->step < first->step)) first = &*write;
  });
  return first == nullptr ? scene.world.value(automaton_, location) : first->change.read;
}

bool PathFinder::is_ready(const Event& event, const Cut& cut) {
  return std::ranges::all_of(event.needs,
                             [&](Paths::Need need) { return cut[raw(need.thread)] >= need.events; });
}

bool PathFinder::is_enabled(const World& world, ThreadId thread) {
  const Action action = automaton_.action(world.state(thread));
  return world.enabled(automaton_, thread) &&
         !(action.is_access() &&
           is_futile(automaton_, world.state(thread), world.value(automaton_, action.location)));
}

bool PathFinder::is_exit(const Scene& scene, const Cut& cut, ThreadId thread) {
  if (scene.goal || std::ranges::count(scene.asleep, thread) != 0 || !is_enabled(scene.world, thread))
    return false;
  const Action& action = automaton_.action(scene.world.state(thread));
  const Touch touch = scene.world.touch(automaton_, thread);
  bool is_free = true;
  for_each_thread(scene.lanes, [&](ThreadId other, const Paths::Lane& lane) {
    is_free = is_free && std::ranges::none_of(lane.from(cut[raw(other)]), [&](const Event& event) {
                return comes_before(event, thread, action, touch);
              });
  });
  return is_free;
}

bool PathFinder::must_wait(const Scene& scene, const Cut& cut, ThreadId thread) {
  const StateId state = state_at(scene, cut, thread);
  const Action action = automaton_.action(state);
  if (!action.is_event()) return true;
  if (action.kind == ActionKind::Join)
    return !scene.lanes.has(action.other) ||
           automaton_.action(state_at(scene, cut, action.other)).kind != ActionKind::Ended;
  if (action.kind == ActionKind::JoinAll) return true; // no path has come to it by an event
  return waiting_.must_wait(state, [&](Location location) { return value_at(scene, cut, location); });
}

void PathFinder::move_on(const Scene& scene, std::vector<Path>& paths) {
  while (!open_.empty()) {
    Path path = std::move(open_.back());
    open_.pop_back();
    const Paths::Lane& lane = scene.lanes[path.thread];
    Paths::Position& position = path.done[raw(path.thread)];
    for (const Event& event : lane.from(position)) {
      if (!is_ready(event, path.done)) break;
      automaton_.count_work(1);
      if (event.releases && !path.is_fresh) switch_away(scene, path, paths);
      savings_.by_greed += !event.releases && !path.is_fresh && path.preemptions < scene.bound ? 1U : 0U;
      ++position;
      path.is_fresh = false;
      newest_made_ = std::max(newest_made_, event.step);
      if (!scene.goal) continue;
      turns_.push_back({event.change.turn, path.last_turn});
      path.last_turn = turns_.size();
      if (!std::ranges::equal(path.done, *scene.goal, std::greater_equal())) continue;
      open_.clear();
      return paths.push_back(std::move(path));
    }
    if (position == lane.end() && is_exit(scene, path.done, path.thread))
      paths.push_back(std::move(path));
    else if (!path.is_fresh)
      switch_away(scene, path, paths);
  }
}

void PathFinder::switch_away(const Scene& scene, const Path& path, std::vector<Path>& paths) {
  Backstop::poll(scene.lanes.size());
  const bool is_free = path.thread == ThreadId::None || must_wait(scene, path.done, path.thread);
  const std::uint32_t preemptions = path.preemptions + (is_free ? 0 : 1);
  if (preemptions > scene.bound) return;
  const auto [known, is_new] = switched_.try_emplace(path.done, preemptions);
  if (!is_new && known->second <= preemptions) return;
  known->second = preemptions;
  bool is_over = !scene.goal;
  for_each_thread(scene.lanes, [&](ThreadId thread, const Paths::Lane& lane) {
    const std::span<const Event> lag = lane.from(path.done[raw(thread)]);
    const bool may_move = lag.empty() ? is_enabled(scene.world, thread) : is_ready(lag.front(), path.done);
    is_over = is_over && lag.empty() && !may_move;
    if (may_move && thread != path.thread)
      open_.push_back({path.done, thread, preemptions, true, path.last_turn});
  });
  if (is_over) paths.push_back({path.done, ThreadId::None, preemptions});
}

// Those that have got furthest come first, so a search follows one path for as long as it can. The order does
// not depend on the numbers of the threads.
void PathFinder::sort(std::vector<Path>& paths) const {
  std::ranges::sort(paths, {}, [&](const Path& path) {
    return std::tuple(-std::accumulate(path.done.begin(), path.done.end(), std::int64_t{0}), path.preemptions,
                      path.is_fresh,
                      path.thread == ThreadId::None ? ThreadName::None : automaton_.name(path.thread));
  });
}

// Precondition: they are sorted, so none dominates an earlier one unless the two are alike.
void PathFinder::drop_dominated(Paths& paths) {
  const auto dominates = [&](const Path& one, const Path& other) {
    if (one.preemptions + (one.thread == other.thread ? 0 : 1) > other.preemptions) return false;
    for (std::size_t thread = 0; thread < one.done.size(); ++thread)
      if (const Paths::Lane& lane = paths.lanes[make_id<ThreadId>(thread)];
          one.done[thread] < other.done[thread] ||
          lane.marks_at(one.done[thread]) != lane.marks_at(other.done[thread]))
        return false;
    return true;
  };
  automaton_.count_work(paths.paths.size() * paths.paths.size() / 8);
  auto kept = paths.paths.begin();
  for (Path& path : paths.paths) {
    const auto better =
        std::find_if(paths.paths.begin(), kept, [&](const Path& one) { return dominates(one, path); });
    if (better == kept) {
      if (&*kept != &path) *kept = std::move(path);
      ++kept;
      continue;
    }
    better->is_fresh &= path.is_fresh && better->thread == path.thread;
    savings_.by_dominance += better->done == path.done ? 0U : 1U;
  }
  paths.paths.erase(kept, paths.paths.end());
}

void PathFinder::forget_the_past(Paths& paths) {
  for_each_thread(paths.lanes, [&](ThreadId thread, Paths::Lane& lane) {
    Paths::Position first = lane.end();
    for (const Path& path : paths.paths) first = std::min(first, path.done[raw(thread)]);
    lane.marks_before = lane.marks_at(first);
    lane.events.erase(lane.events.begin(), lane.events.begin() + (first - lane.first));
    lane.first = first;
    if (lane.events.empty()) lane.written = 0;
  });
}

void PathFinder::find_exits(const Paths& paths, const World& world, SleepSet asleep,
                            std::span<const Agent> enough, std::vector<Agent>& exits) {
  const auto sleeps = [&](ThreadId thread) { return std::ranges::count(asleep, thread) != 0; };
  exits.clear();
  switched_.clear();
  for (tried_ = paths.paths; !tried_.empty(); sort(tried_)) {
    for (const Path& path : tried_) {
      if (path.thread == ThreadId::None || sleeps(path.thread)) continue;
      exits.push_back(asleep.emplace_back(path.thread));
      if (std::ranges::all_of(enough, sleeps)) return;
    }
    std::ranges::copy_if(tried_, std::back_inserter(open_),
                         [](const Path& path) { return path.thread != ThreadId::None; });
    tried_.clear();
    move_on({paths.lanes, world, asleep, bound_}, tried_);
  }
}

std::vector<Turn> PathFinder::cheapest_run(std::span<const Turn> run, bool up_to_last) {
  World world(automaton_);
  Paths paths{.lanes = IdVector<ThreadId, Paths::Lane>(world.states().size())};
  for (const Turn turn : run) {
    ++paths.steps;
    append(paths, world, world.step(automaton_, turn), false);
  }
  const SleepSet none;
  Scene scene{paths.lanes, world, none, 0, Cut(paths.lanes.size())};
  for_each_thread(paths.lanes, [&](ThreadId thread, const Paths::Lane& lane) {
    if (!up_to_last || thread == run.back().thread) (*scene.goal)[raw(thread)] = lane.end();
  });
  for (; paths.paths.empty(); ++scene.bound) {
    if (scene.bound > bound_) throw std::logic_error("a run has more preemptions than its bound");
    switched_.clear();
    turns_.clear();
    switch_away(scene, {.done = Cut(paths.lanes.size())}, paths.paths);
    move_on(scene, paths.paths);
  }
  std::vector<Turn> cheapest;
  for (std::size_t link = paths.paths.front().last_turn; link != 0; link = turns_[link - 1].earlier)
    cheapest.push_back(turns_[link - 1].turn);
  std::ranges::reverse(cheapest);
  return cheapest;
}

// The state before an event and the value that it has found say all about it.
void PathFinder::put_key(std::string& key, const Paths& paths, const World& world, const SleepSet& asleep) {
  const auto looks = [&](ThreadId thread) {
    std::size_t exits = 0;
    for (const Path& path : paths.paths) exits += path.thread == thread ? path.preemptions + 1 : 0;
    return std::tuple(world.state(thread), std::ranges::count(asleep, thread) != 0,
                      paths.lanes[thread].events.size(), exits);
  };
  order_.clear();
  for_each_thread(paths.lanes, [&](ThreadId thread, const Paths::Lane& /*lane*/) {
    if (world.state(thread) != StateId::Absent) order_.push_back(thread);
  });
  std::ranges::stable_sort(order_, {}, looks);
  for (std::size_t rank = 0; rank < order_.size(); ++rank) ranks_.grow_to(order_[rank]) = rank;
  put(key, order_.size());
  for (const ThreadId thread : order_) {
    put_varint(key, 2 * raw(world.state(thread)) + (std::ranges::count(asleep, thread) != 0 ? 1 : 0));
    put(key, paths.lanes[thread].events.size());
    for (const Event& event : paths.lanes[thread].events) {
      put(key, event.change.before);
      put(key, event.change.read);
      for (const Paths::Need need : event.needs)
        if (const Paths::Lane& lane = paths.lanes[need.thread]; need.events > lane.first) {
          put_varint(key, ranks_[need.thread] + 1);
          put_varint(key, need.events - lane.first);
        }
      key += '\0';
    }
  }
  rows_.resize(paths.paths.size());
  for (std::size_t index = 0; index < rows_.size(); ++index) {
    const Path& path = paths.paths[index];
    std::string& row = rows_[index];
    row.clear();
    put_varint(row, path.thread == ThreadId::None ? 0 : ranks_[path.thread] + 1);
    put_varint(row, 2 * std::uint64_t{path.preemptions} + (path.is_fresh ? 1 : 0));
    for (const ThreadId thread : order_) put_varint(row, paths.lanes[thread].end() - path.done[raw(thread)]);
  }
  std::ranges::sort(rows_);
  put(key, rows_.size());
  for (const std::string& row : rows_) key += row;
}

} // namespace tracecount
