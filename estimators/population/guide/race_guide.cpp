#include "estimators/population/guide/race_guide.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kSiteBits = 4096; // later sites share these

} // namespace

void RaceGuide::learn(const std::vector<World::Change>& run, const World& end) {
  ++notes_.runs;
  notes_.events += run.size();
  learn_races(run, end);
  IdVector<ThreadId, std::optional<Stage>> later(automaton_.threads().size());
  for (const ThreadId thread : automaton_.threads())
    if (automaton_.action(end.state(thread)).is_event())
      later[thread] = note_stage(thread, end.state(thread), true);
  for (auto change = run.rbegin(); change != run.rend(); ++change) {
    const Stage here = note_stage(change->turn.thread, change->before, true);
    for (const ThreadId next : {change->turn.thread, change->spawned})
      if (next != ThreadId::None && later[next]) link(here, *later[next]);
    later[change->turn.thread] = here;
  }
}

void RaceGuide::sweep(const Deadline& deadline) {
  swept_ = sweep_choices(automaton_, signs_, std::bind_front(&RaceGuide::learn, this), deadline);
  std::vector<Sign>& trail = notes_.trail;
  trail.insert(trail.end(), swept_.trail.begin(), swept_.trail.end());
  std::ranges::sort(trail);
  trail.erase(std::unique(trail.begin(), trail.end()), trail.end());
}

void RaceGuide::learn_step(const World::Change& step, const World& world) {
  const Stage from = note_stage(step.turn.thread, step.before, false);
  for (const ThreadId next : {step.turn.thread, step.spawned})
    if (automaton_.action(world.state(next)).is_event())
      link(from, note_stage(next, world.state(next), false));
}

RaceGuide::Strand RaceGuide::find_strand(ThreadId thread) {
  const auto known = std::ranges::find(notes_.strands, automaton_.name(thread));
  return *(strands_[thread] =
               known == notes_.strands.end()
                   ? notes_.strands.add(automaton_.name(thread))
                   : make_id<Strand>(static_cast<std::size_t>(known - notes_.strands.begin())));
}

RaceGuide::Site RaceGuide::note_site(StateId state, bool in_whole_run) {
  if (const std::optional<Site> known = noted_sites_.grow_to(state)) return *known;
  const StateSigns signs = signs_.of(state);
  const Action& action = automaton_.action(state);
  const auto [point, is_new_point] = point_ids_.emplace(raw(signs.point), notes_.points.next_id());
  if (is_new_point) notes_.points.add({signs.point, !in_whole_run, !in_whole_run});
  // A write that the runs never saw may race with reads that they took to be quiet.
  is_unfinished_ |= is_new_point && !in_whole_run && action.may_write();
  const auto [site, is_new_site] = site_ids_.emplace(raw(signs.site), notes_.sites.next_id());
  if (is_new_site)
    notes_.sites.add({signs.site, point->second,
                      action.is_access() ? std::optional(automaton_.address(action.location)) : std::nullopt,
                      action.may_write()});
  return *(noted_sites_[state] = site->second);
}

RaceGuide::Stage RaceGuide::note_stage(ThreadId thread, StateId state, bool in_whole_run) {
  const Strand strand = strand_of(thread);
  RaceNotes::SiteNote& site = notes_.sites[note_site(state, in_whole_run)];
  std::optional<Stage>& at_site = site.stages.grow_to(strand);
  if (at_site) return *at_site;
  at_site = notes_.next_stages.add({});
  std::optional<Stage>& at_point = notes_.points[site.point].stages.grow_to(strand);
  if (!at_point) at_point = notes_.next_stages.add({});
  notes_.next_stages[*at_point].push_back(*at_site);
  has_news_ = true;
  return *at_site;
}

void RaceGuide::link(Stage from, Stage to) {
  std::vector<Stage>& next = notes_.next_stages[from];
  if (std::ranges::find(next, to) != next.end()) return;
  next.push_back(to);
  has_news_ = true;
}

// Vector clocks over po and all conflicts. An access races with an earlier conflicting one that its thread
// did not yet know of; for a lock, the earlier one is the last lock and not its unlock.
//
// Where threads wait at futile reads, or may read stale values, the runs show some races in one order only.
// They are then noted for both, and the accesses that are left waiting count too.
void RaceGuide::learn_races(std::vector<World::Change> run, const World& end) {
  for (const ThreadId thread : automaton_.threads())
    if (const Action& action = automaton_.action(end.state(thread)); action.is_access())
      run.push_back({{thread}, ThreadId::None, end.state(thread), {action.location, action.may_write()}, 0});
  using Clock = IdWindow<ThreadId, std::uint32_t>;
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
    if (from.items.empty()) return;
    Backstop::poll(from.items.size() / 64);
    into.grow_to(make_id<ThreadId>(from.first + from.items.size() - 1));
    std::uint32_t* const same = &into.grow_to(make_id<ThreadId>(from.first));
    std::transform(from.items.begin(), from.items.end(), same, same,
                   [](auto a, auto b) { return std::max(a, b); });
  };
  IdVector<ThreadId, Clock> clocks(automaton_.threads().size());
  IdVector<Location, Cell> cells(automaton_.location_count());
  for (const World::Change& change : run) {
    const Action action = automaton_.action(change.before);
    Clock& clock = clocks[change.turn.thread];
    const Access access{change.turn.thread, ++clock.grow_to(change.turn.thread),
                        notes_.sites[note_site(change.before, true)].point};
    if (action.kind == ActionKind::Spawn) clocks[action.other] = clock;
    if (action.kind == ActionKind::Join) join(clock, clocks[action.other]);
    if (action.kind == ActionKind::JoinAll)
      std::ranges::for_each(clocks, [&](const Clock& other) { join(clock, other); });
    if (!action.is_access()) continue;
    const auto compare = [&](const Access& earlier) {
      if (earlier.thread == ThreadId::None || clock.at(earlier.thread) >= earlier.time) return;
      notes_.points[earlier.point].overtaken = notes_.points[access.point].overtakes = true;
      if (is_weak_ || automaton_.executable()->drops_runs)
        notes_.points[access.point].overtaken = notes_.points[earlier.point].overtakes = true;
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

void RaceGuide::conclude() {
  if (!std::exchange(has_news_, false)) return;
  for (std::size_t index = point_ids_.size(); index < notes_.points.size(); ++index)
    point_ids_.emplace(raw(notes_.points[make_id<Point>(index)].sign), make_id<Point>(index));
  for (std::size_t index = site_ids_.size(); index < notes_.sites.size(); ++index)
    site_ids_.emplace(raw(notes_.sites[make_id<Site>(index)].sign), make_id<Site>(index));
  sites_at_.assign(notes_.points.size(), 0);
  for (const RaceNotes::SiteNote& site : notes_.sites) ++sites_at_[site.point];
  find_rivals();
  close_futures();
  states_.clear();
  answers_.assign(kAnswers, {});
}

void RaceGuide::find_rivals() {
  std::map<Address, std::vector<Site>> by_cell;
  for (std::size_t index = 0; index < notes_.sites.size(); ++index)
    if (const std::optional<Address> cell = notes_.sites[make_id<Site>(index)].cell)
      by_cell[*cell].push_back(make_id<Site>(index));
  rivals_.assign(notes_.sites.size(), {});
  for (const auto& [cell, sites] : by_cell)
    for (const Site site : sites) {
      Backstop::poll(sites.size());
      const bool minds_reads = notes_.sites[site].writes && rivals_kind_ == Rivals::Conflicting;
      for (const Site other : sites)
        if (notes_.points[notes_.sites[other].point].overtakes && (minds_reads || notes_.sites[other].writes))
          rivals_[site].push_back(raw(other) % kSiteBits);
    }
}

void RaceGuide::close_futures() {
  futures_.resize(notes_.next_stages.size());
  for (Sites& future : futures_) future.resize(std::min(notes_.sites.size(), kSiteBits));
  for (std::size_t index = 0; index < notes_.sites.size(); ++index)
    for (const std::optional<Stage>& stage : notes_.sites[make_id<Site>(index)].stages.items)
      if (stage) futures_[*stage].set(index % kSiteBits);
  // Stages were numbered from the ends of runs backwards, so most of this is done in the first sweep.
  for (bool grew = true; std::exchange(grew, false);)
    for (Stage stage{}; futures_.has(stage); stage = make_id<Stage>(raw(stage) + 1))
      for (const Stage next : notes_.next_stages[stage]) {
        Backstop::poll();
        if (futures_[next].is_subset_of(futures_[stage])) continue;
        futures_[stage] |= futures_[next];
        grew = true;
      }
}

RaceGuide::StateFacts& RaceGuide::look_at(StateId state) {
  const StateSigns signs = signs_.of(state);
  StateFacts facts{.known = true};
  if (const auto point = point_ids_.find(raw(signs.point)); point != point_ids_.end())
    facts.point = point->second;
  if (const auto site = site_ids_.find(raw(signs.site)); site != site_ids_.end() && rivals_.has(site->second))
    facts.site = site->second;
  facts.has_several_sites = facts.site == Site::Unknown || sites_at_[notes_.sites[facts.site].point] > 1;
  facts.quiet = !automaton_.action(state).is_access() ||
                (facts.point != Point::Unknown && !notes_.points[facts.point].overtaken);
  return states_.grow_to(state) = facts;
}

RaceGuide::Stage RaceGuide::find_stage(ThreadId thread, const StateFacts& place) {
  if (place.point == Point::Unknown) return Stage::Unknown;
  const Strand strand = strand_of(thread);
  const auto stage_in = [&](const RaceNotes::Stages& stages) {
    const Stage stage = stages.at(strand).value_or(Stage::Unknown);
    return futures_.has(stage) ? stage : Stage::Unknown;
  };
  const Stage at_site =
      place.site == Site::Unknown ? Stage::Unknown : stage_in(notes_.sites[place.site].stages);
  return at_site != Stage::Unknown ? at_site : stage_in(notes_.points[place.point].stages);
}

bool RaceGuide::has_rival(Site site, Stage stage) const {
  return std::ranges::any_of(rivals_[site], [&](std::size_t bit) { return futures_[stage][bit]; });
}

bool RaceGuide::may_release(StateId state, ThreadId thread, StateId other) {
  const Action action = automaton_.action(state);
  if (!may_wait(action.atomic)) return is_quiet(state) || may_conflict(state, thread, other);
  if (action.atomic != Atomic::Lock) return true;
  std::optional<std::vector<Address>>& held = held_.grow_to(other);
  if (!held) held = automaton_.inspect(other).held;
  return std::ranges::count(*held, automaton_.address(action.location)) != 0;
}

} // namespace tracecount
