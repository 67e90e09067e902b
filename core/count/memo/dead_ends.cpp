#include "core/count/memo/dead_ends.hpp"

namespace tracecount {
namespace {

/// Whether the access leaves the cell as it is, and does not wait.
bool only_looks(const Action& action, Value value) {
  if (!is_one_of(action.kind, ActionKind::Read, ActionKind::Update)) return false;
  const Effect effect = effect_of(action, value);
  return !effect.waits() && (!effect.writes() || effect.written == value);
}

} // namespace

bool DeadEnds::would_be_overtaken(const World& world, StateId state) {
  constexpr int kMostReads = 16;
  for (int reads = 0; reads < kMostReads && machine_.action(state).is_access(); ++reads) {
    const Value value = world.value(machine_, machine_.action(state).location);
    if (!only_looks(machine_.action(state), value)) return false;
    state = machine_.next(state, value);
  }
  return machine_.action(state).is_overtaken();
}

// The thread is tried on every value that its cells can ever hold.
DeadEnds::WayOut DeadEnds::way_out(const std::string& thread, const Action& action) {
  constexpr std::size_t kMostImagined = 500;
  WayOut open{.is_open = true};
  if (action.is_overtaken()) return {};
  if (!is_one_of(action.kind, ActionKind::Read, ActionKind::Update) || action.location == Location::None ||
      imagined_.size() >= kMostImagined)
    return open;
  if (const auto [known, is_new] = imagined_.try_emplace(thread, open); !is_new) return known->second;
  const std::vector<Value> values =
      action.uses_value ? footprints_.values_of(action.location) : std::vector<Value>{0};
  if (values.empty()) return open;

  WayOut here{action.location};
  WayOut later;
  for (const Value value : values) {
    std::string successor = thread;
    const WayOut way =
        only_looks(action, value) ? way_out(successor, machine_.imagine(successor, value).action) : open;
    if (way.is_shut()) continue;
    here.values.push_back(value);
    later.is_open |= way.is_open || (!later.values.empty() && later.location != way.location);
    later.location = way.location;
    for (const Value each : way.values)
      if (std::ranges::count(later.values, each) == 0) later.values.push_back(each);
  }
  return imagined_[thread] = here.values.size() < values.size() ? here : later;
}

const DeadEnds::WayOut* DeadEnds::known_way_out(const World& world, StateId state) {
  if (!ways_out_.has(state) || !ways_out_[state]) {
    if (!would_be_overtaken(world, state)) return nullptr;
    imagined_.clear();
    WayOut way{.is_open = true};
    try {
      way = way_out(std::string(machine_.packed(state)), Action(machine_.action(state)));
    } catch (const std::runtime_error&) { // on values that it may never meet together
    }
    ways_out_.grow_to(state) = std::move(way);
  }
  return ways_out_[state]->is_open ? nullptr : &*ways_out_[state];
}

bool DeadEnds::is_written_before_waking(const World& world, ThreadId sleeper, Location location) const {
  const StateId own = world.state(sleeper);
  if (machine_.action(own).may_write()) return false; // a read could wake it
  return machine_.action(own).location == location ||
         std::ranges::all_of(machine_.threads(), [&](ThreadId other) {
           const Action& action = machine_.action(world.state(other));
           const bool writes_there =
               action.location == location && action.may_write() && !is_steered_by_old_value(action.atomic);
           return other == sleeper || writes_there ||
                  !footprints_.may_conflict(own, other, world.state(other));
         });
}

bool DeadEnds::has_doomed_thread(const World& world, const SleepSet& asleep) {
  for (ThreadId thread{}; world.states().has(thread); thread = make_id<ThreadId>(raw(thread) + 1)) {
    const WayOut* way = known_way_out(world, world.state(thread));
    if (way == nullptr) continue;
    const auto is_there = [&](Value value) { return world.value(machine_, way->location) == value; };
    const auto may_come = [&](Value value) {
      return std::ranges::any_of(world.states(), [&](StateId writer) {
        return footprints_.may_write(writer, way->location, value);
      });
    };
    const bool is_lost =
        std::ranges::none_of(way->values, is_there) ||
        (std::ranges::count(asleep, thread) != 0 && is_written_before_waking(world, thread, way->location));
    if (is_lost && std::ranges::none_of(way->values, may_come)) return true;
  }
  return false;
}

} // namespace tracecount
