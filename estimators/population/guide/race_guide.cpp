#include "estimators/population/guide/race_guide.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kSiteBits = 4096; // later sites share these

} // namespace

void RaceGuide::learn(const std::vector<World::Change>& run, const World& end) {
  ++runs_;
  events_ += run.size();
  learn_races(run, end);
  learn_stages(run, end);
}

void RaceGuide::conclude(Rivals rivals) {
  find_rivals(rivals);
  close_futures();
  learning_ = false;
  states_.clear();
}

void RaceGuide::find_rivals(Rivals rivals) {
  for (auto first = site_ids_.begin(); first != site_ids_.end() && first->first.first != Location::None;) {
    const auto end = site_ids_.upper_bound({first->first.first, Point::Unknown});
    Sites readers(kSiteBits);
    Sites writers(kSiteBits);
    for (auto each = first; each != end; ++each)
      if (const SiteFacts& site = sites_[each->second]; points_[site.point].overtakes)
        (site.writes ? writers : readers).set(raw(each->second) % kSiteBits);
    for (; first != end; ++first) {
      SiteFacts& site = sites_[first->second];
      const Sites found = site.writes && rivals == Rivals::Conflicting ? readers | writers : writers;
      for (std::size_t bit = found.find_first(); bit != Sites::npos; bit = found.find_next(bit))
        site.rivals.push_back(bit);
    }
  }
}

const RaceGuide::StateFacts& RaceGuide::look_at(StateId state) {
  const Action action = machine_.action(state);
  const ThreadState& thread = machine_.inspect(state);
  StateFacts facts{.known = true, .held = thread.held};
  std::string stack;
  for (const Frame& frame : thread.frames) put(stack, frame.pc);
  if (const auto known = point_ids_.find(stack))
    facts.point = decode<Point>(*known);
  else if (learning_)
    point_ids_.insert(stack, encode(facts.point = points_.add({})));

  // A write that the runs never saw may race with reads that they took to be quiet.
  is_unfinished_ |= facts.point == Point::Unknown && action.may_write();

  const std::pair key(action.location, facts.point);
  if (learning_ && !site_ids_.contains(key)) site_ids_[key] = sites_.add({facts.point, action.may_write()});
  if (const auto site = site_ids_.find(key); site != site_ids_.end()) facts.site = site->second;
  facts.quiet = !action.is_access() || (facts.point != Point::Unknown && !points_[facts.point].overtaken);
  return states_.grow_to(state) = std::move(facts);
}

// Vector clocks over po and all conflicts. An access races with an earlier conflicting one that its thread
// did not yet know of; for a lock, the earlier one is the last lock and not its unlock.
//
// Where threads wait at futile reads, or may read stale values, the runs show some races in one order only.
// They are then noted for both, and the accesses that are left waiting count too.
void RaceGuide::learn_races(std::vector<World::Change> run, const World& end) {
  for (const ThreadId thread : machine_.threads())
    if (const Action& action = machine_.action(end.state(thread)); action.is_access())
      run.push_back({{thread}, ThreadId::None, end.state(thread), {action.location, action.may_write()}, 0});
  using Clock = IdVector<ThreadId, std::uint32_t>;
  struct Access {
    ThreadId thread = ThreadId::None;
    std::uint32_t time = 0;
    Point point{};
  };
  struct Cell {
    Access write;
    Access lock;
    std::vector<Access> reads;
    Clock written;
    Clock read;
  };
  const auto join = [](Clock& into, const Clock& from) {
    into.resize(std::max(into.size(), from.size()));
    std::transform(from.begin(), from.end(), into.begin(), into.begin(),
                   [](auto a, auto b) { return std::max(a, b); });
  };
  IdVector<ThreadId, Clock> clocks(machine_.threads().size());
  IdVector<Location, Cell> cells(machine_.location_count());
  for (const World::Change& change : run) {
    const Action action = machine_.action(change.before);
    Clock& clock = clocks[change.turn.thread];
    const Access access{change.turn.thread, ++clock.grow_to(change.turn.thread),
                        facts_of(change.before).point};
    if (action.kind == ActionKind::Spawn) clocks[action.other] = clock;
    if (action.kind == ActionKind::Join) join(clock, clocks[action.other]);
    if (action.kind == ActionKind::JoinAll)
      std::ranges::for_each(clocks, [&](const Clock& other) { join(clock, other); });
    if (!action.is_access()) continue;
    const auto compare = [&](const Access& earlier) {
      if (earlier.thread == ThreadId::None ||
          (clock.has(earlier.thread) && clock[earlier.thread] >= earlier.time))
        return;
      points_[earlier.point].overtaken = points_[access.point].overtakes = true;
      if (is_weak_ || machine_.executable()->drops_runs)
        points_[access.point].overtaken = points_[earlier.point].overtakes = true;
    };
    Cell& cell = cells[action.location];
    compare(action.atomic == Atomic::Lock ? cell.lock : cell.write);
    if (takes_counted_lock(action.atomic) || action.atomic == Atomic::RwUnlock) compare(cell.lock);
    if (change.touch.writes) std::ranges::for_each(cell.reads, compare);
    const bool orders = !is_weak_ || action.atomic == Atomic::Lock;
    if (orders) join(clock, cell.written);
    if (change.touch.writes) {
      if (orders) join(clock, cell.read);
      cell.written = clock;
      cell.write = access;
      cell.reads.clear();
      if (takes_mutex(action.atomic) || takes_counted_lock(action.atomic)) cell.lock = access;
    } else {
      join(cell.read, clock);
      cell.reads.push_back(access);
    }
  }
}

void RaceGuide::learn_stages(const std::vector<World::Change>& run, const World& end) {
  struct Both {
    Stage at_site;
    Stage at_point;
  };
  IdVector<ThreadId, std::optional<Both>> later(machine_.threads().size());
  const auto visit = [&](ThreadId thread, StateId state, ThreadId spawned) {
    const StateFacts& facts = facts_of(state);
    const auto stage_in = [&](auto& stages) {
      std::optional<Stage>& stage = stages.grow_to(thread);
      return stage ? *stage : *(stage = stages_.add({}));
    };
    const Both here{stage_in(sites_[facts.site].stages), stage_in(points_[facts.point].stages)};
    const auto link = [&](Stage from, Stage to) {
      if (std::ranges::count(stages_[from].next, to) == 0) stages_[from].next.push_back(to);
    };
    ++stages_[here.at_site].visits;
    link(here.at_point, here.at_site);
    for (const ThreadId next : {thread, spawned})
      if (next != ThreadId::None && later[next]) link(here.at_site, later[next]->at_site);
    later[thread] = here;
  };
  for (const ThreadId thread : machine_.threads())
    if (machine_.action(end.state(thread)).is_event()) visit(thread, end.state(thread), ThreadId::None);
  for (auto change = run.rbegin(); change != run.rend(); ++change)
    visit(change->turn.thread, change->before, change->spawned);
}

void RaceGuide::close_futures() {
  constexpr std::size_t kEnoughVisits = 30;
  for (StageFacts& stage : stages_) stage.future.resize(std::min(sites_.size(), kSiteBits));
  for (std::size_t index = 0; index < sites_.size(); ++index) {
    const SiteFacts& site = sites_[make_id<Site>(index)];
    for (ThreadId thread{}; site.stages.has(thread); thread = make_id<ThreadId>(raw(thread) + 1)) {
      if (!site.stages[thread]) continue;
      StageFacts& stage = stages_[*site.stages[thread]];
      stage.future.set(index % kSiteBits);
      if (stage.visits < kEnoughVisits) stage.next.push_back(points_[site.point].stages[thread].value());
    }
  }
  // Stages were numbered from the ends of runs backwards, so most of this is done in the first sweep.
  for (bool grew = true; std::exchange(grew, false);)
    for (StageFacts& stage : stages_)
      for (const Stage next : stage.next) {
        if (stages_[next].future.is_subset_of(stage.future)) continue;
        stage.future |= stages_[next].future;
        grew = true;
      }
}

bool RaceGuide::may_conflict(StateId state, ThreadId thread, StateId other) {
  if (is_quiet(state)) return false;
  const Site site = facts_of(state).site;
  const StateFacts& place = facts_of(other);
  if (site == Site::Unknown || place.point == Point::Unknown) return true;
  const auto stage_in = [&](const auto& stages) {
    return stages.has(thread) ? stages[thread] : std::nullopt;
  };
  std::optional<Stage> stage =
      place.site == Site::Unknown ? std::nullopt : stage_in(sites_[place.site].stages);
  if (!stage) stage = stage_in(points_[place.point].stages);
  return !stage || std::ranges::any_of(sites_[site].rivals,
                                       [&](std::size_t bit) { return stages_[*stage].future[bit]; });
}

bool RaceGuide::may_release(StateId state, ThreadId thread, StateId other) {
  const Action& action = machine_.action(state);
  if (!may_wait(action.atomic)) return is_quiet(state) || may_conflict(state, thread, other);
  return action.atomic != Atomic::Lock ||
         std::ranges::count(facts_of(other).held, machine_.address(action.location)) != 0;
}

} // namespace tracecount
