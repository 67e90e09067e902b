#include "estimators/race_guide.hpp"

#include "core/machine/random_run.hpp"

namespace tracecount {
namespace {

constexpr std::size_t kSiteBits = 4096; // later sites share these

} // namespace

RaceGuide::RaceGuide(Machine& machine) : machine_(machine) {
  TRACECOUNT_ASSERT(machine.steps().size() <= machine.threads().size()); // only spawns are known
  // More code and more threads need more runs to meet each race; the bounds keep this to milliseconds.
  const std::size_t effort =
      std::clamp<std::size_t>(machine.program().code.size() * machine.threads().size(), 40, 2000);
  // An event costs a vector clock, so fewer are spent on a program with many threads.
  const std::size_t events = 200'000 / (1 + machine.threads().size() / 64);
  make_random_runs(machine, {.runs = effort, .events = events}, {},
                   [&](const std::vector<World::Change>& run) {
                     ++runs_;
                     events_ += run.size();
                     learn_races(run);
                     learn_futures(run);
                   });
  for (auto first = site_ids_.begin(); first != site_ids_.end();) {
    const auto end = site_ids_.upper_bound({first->first.first, Point::Unknown});
    Sites readers(kSiteBits);
    Sites writers(kSiteBits);
    for (auto each = first; each != end; ++each)
      if (const SiteFacts& site = sites_[each->second]; points_[site.point].overtakes)
        (site.writes ? writers : readers).set(raw(each->second) % kSiteBits);
    for (; first != end; ++first) {
      SiteFacts& site = sites_[first->second];
      const Sites rivals = site.writes ? readers | writers : writers;
      for (std::size_t bit = rivals.find_first(); bit != Sites::npos; bit = rivals.find_next(bit))
        site.rivals.push_back(bit);
    }
  }
  learning_ = false;
  states_.clear();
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

  const std::pair key(action.location, facts.point);
  if (learning_ && action.is_access() && !site_ids_.contains(key))
    site_ids_[key] = sites_.add({facts.point, action.may_write(), {}});
  if (const auto site = site_ids_.find(key); site != site_ids_.end()) facts.site = site->second;
  facts.quiet = !action.is_access() || (facts.point != Point::Unknown && !points_[facts.point].overtaken);
  return states_.grow_to(state) = std::move(facts);
}

// Vector clocks over po and all conflicts. An access races with an earlier conflicting one that its thread
// did not yet know of; for a lock, the earlier one is the last lock and not its unlock.
void RaceGuide::learn_races(const std::vector<World::Change>& run) {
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
    };
    Cell& cell = cells[action.location];
    compare(action.atomic == Atomic::Lock ? cell.lock : cell.write);
    if (takes_counted_lock(action.atomic) || action.atomic == Atomic::RwUnlock) compare(cell.lock);
    if (change.touch.writes) std::ranges::for_each(cell.reads, compare);
    join(clock, cell.written);
    if (change.touch.writes) {
      join(clock, cell.read);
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

void RaceGuide::learn_futures(const std::vector<World::Change>& run) {
  const std::size_t bits = std::min(sites_.size(), kSiteBits);
  IdVector<ThreadId, Sites> futures(machine_.threads().size(), Sites(bits));
  for (auto change = run.rbegin(); change != run.rend(); ++change) {
    const StateFacts& facts = facts_of(change->before);
    Sites& future = futures[change->turn.thread];
    if (facts.site != Site::Unknown) future.set(raw(facts.site) % kSiteBits);
    if (change->spawned != ThreadId::None) future |= futures[change->spawned];
    auto& known = points_[facts.point].futures;
    auto at =
        std::ranges::lower_bound(known, change->turn.thread, {}, [](const auto& each) { return each.first; });
    if (at == known.end() || at->first != change->turn.thread)
      at = known.emplace(at, change->turn.thread, Sites());
    at->second.resize(bits);
    at->second |= future;
  }
}

bool RaceGuide::may_conflict(StateId state, ThreadId thread, StateId other) {
  if (is_quiet(state)) return false;
  const Site site = facts_of(state).site;
  const Point point = facts_of(other).point;
  if (site == Site::Unknown || point == Point::Unknown) return true;
  const auto& known = points_[point].futures;
  const auto at = std::ranges::lower_bound(known, thread, {}, [](const auto& each) { return each.first; });
  if (at == known.end() || at->first != thread) return true;
  return std::ranges::any_of(sites_[site].rivals,
                             [&](std::size_t bit) { return bit < at->second.size() && at->second[bit]; });
}

bool RaceGuide::may_release(StateId state, ThreadId /*thread*/, StateId other) {
  const Action& action = machine_.action(state);
  return action.atomic != Atomic::Lock ||
         std::ranges::count(facts_of(other).held, machine_.address(action.location)) != 0;
}

} // namespace tracecount
