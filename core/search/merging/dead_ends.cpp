#include "core/search/merging/dead_ends.hpp"

namespace tracecount {
namespace {

/// Whether the access leaves the cell as it is, and does not wait.
bool only_looks(const Action& action, Value value) {
  if (!is_one_of(action.kind, ActionKind::Read, ActionKind::Update)) return false;
  const Effect effect = effect_of(action, value);
  return !effect.waits() && (!effect.writes() || effect.written == value);
}

} // namespace

template <InterleavingMachine M>
auto DeadEnds<M>::try_on(Ground<M>& ground, Precedent /*precedent*/) -> Pointer {
  return ground.machine.automaton().executable()->spin_loops ? std::make_unique<DeadEnds>(ground) : nullptr;
}

template <InterleavingMachine M> Standing DeadEnds<M>::catch_up() {
  if (!NarrowingMachine<M>) return Standing::Holds;
  if (automaton_.program().assumptions.restoring.is_on) return Standing::Refuted;
  for (; steps_checked_ < automaton_.steps().size(); ++steps_checked_)
    if (const StateId state = automaton_.steps()[steps_checked_].to;
        may_wait(automaton_.action(state).atomic) && Waiting::is_in_round(automaton_, state))
      return Standing::Refuted;
  return Standing::Holds;
}

template <InterleavingMachine M> bool DeadEnds<M>::begin_pass() {
  ways_out_.clear();
  is_used_ = false;
  return true;
}

// Only a filter. Finding a way out is costly, so it waits until a state is first seen heading for a retry.
template <InterleavingMachine M> bool DeadEnds<M>::would_be_overtaken(const World& world, StateId state) {
  constexpr int kMostReads = 16;
  for (int reads = 0; reads < kMostReads && automaton_.action(state).is_access(); ++reads) {
    const Value value = world.value(automaton_, automaton_.action(state).location);
    if (!only_looks(automaton_.action(state), value)) return false;
    state = automaton_.try_next(state, value).value_or(StateId::Absent);
  }
  return automaton_.action(state).is_overtaken();
}

template <InterleavingMachine M> auto DeadEnds<M>::figment_of(std::string_view thread) -> Figment {
  if (const std::optional<std::string_view> known = figments_.find(thread)) return decode<Figment>(*known);
  return packed_.add(figments_.insert(thread, encode(packed_.next_id())));
}

// Each pass asks the same again, and interpreting is most of the cost.
template <InterleavingMachine M>
auto DeadEnds<M>::imagine(Figment thread, Value value) -> std::optional<Imagined> {
  if (const auto known = steps_.find({raw(thread), value}); known != steps_.end()) return known->second;
  std::string packed(figments_.key(packed_[thread]));
  const std::optional<Request> request = automaton_.imagine(packed, value);
  if (!request) return std::nullopt;
  const Imagined successor{figment_of(packed), request->action};
  if (!successor.next.is_access() || successor.next.location != Location::None)
    steps_[{raw(thread), value}] = successor;
  return successor;
}

// The thread is tried on every value that its cells can ever hold, read after read, until it is overtaken
// (the way is *shut*) or does anything but look (the way is *open*). Take the reader of a sequence lock that
// has seen version 2, and will read `data` and then `version` again:
//
//     data = any  →  version = 2: open        version = 0, 1, 3, 4: shut
//
// Every value of `data` leads on, so that read sets no condition and passes up the one behind it: version
// must be 2. If two values lead to conditions on different cells, one WayOut cannot say both, and we give up.
// A state that is met again while it is being tried counts as open, which is the safe side.
template <InterleavingMachine M> auto DeadEnds<M>::way_out(const Imagined& thread) -> WayOut {
  const Action& action = thread.next;
  constexpr std::size_t kMostImagined = 500;
  WayOut open{.is_open = true};
  if (action.is_overtaken()) return {};
  if (!is_one_of(action.kind, ActionKind::Read, ActionKind::Update) || action.location == Location::None ||
      imagined_.size() >= kMostImagined)
    return open;
  if (const auto [known, is_new] = imagined_.try_emplace(raw(thread.thread), open); !is_new)
    return known->second;
  const std::vector<Value> values =
      action.uses_value ? footprints_.values_of(action.location) : std::vector<Value>{0};
  if (values.empty()) return open;
  if (ground_.machine.watches_pairs() &&
      (!action.is_seq_cst() || footprints_.is_written_weakly(action.location)))
    looks_.insert({action.location, action.is_seq_cst()});

  WayOut here{action.location};
  WayOut later;
  for (const Value value : values) {
    const bool may_race_with_reads = ground_.machine.watches_pairs() && effect_of(action, value).writes();
    const std::optional<Imagined> successor =
        only_looks(action, value) && !may_race_with_reads ? imagine(thread.thread, value) : std::nullopt;
    const WayOut way = successor ? way_out(*successor) : open;
    if (way.is_shut()) continue;
    here.values.push_back(value);
    later.is_open |= way.is_open || (!later.values.empty() && later.location != way.location);
    later.location = way.location;
    for (const Value each : way.values)
      if (std::ranges::count(later.values, each) == 0) later.values.push_back(each);
  }
  return imagined_[raw(thread.thread)] = here.values.size() < values.size() ? here : later;
}

template <InterleavingMachine M>
auto DeadEnds<M>::known_way_out(const World& world, StateId state) -> const WayOut* {
  if (!ways_out_.has(state) || !ways_out_[state]) {
    // Many loops that might spin never do, and the filter is not free.
    constexpr std::uint64_t kFairTrial = 100'000;
    constexpr std::uint64_t kLaterShare = 31;
    if (!has_seen_retry_ && ++filtered_ > kFairTrial && filtered_ % kLaterShare != 0) return nullptr;
    if (!would_be_overtaken(world, state)) return nullptr;
    has_seen_retry_ = true;
    imagined_.clear();
    looks_.clear();
    if (figments_.bytes() + steps_.size() * sizeof(Imagined) > ground_.options.memory_bytes / 16) {
      figments_.clear();
      packed_.clear();
      steps_.clear();
    }
    WayOut way = way_out({figment_of(automaton_.packed(state)), automaton_.action(state)});
    if (!way.is_open) way.looks.assign(looks_.begin(), looks_.end());
    ways_out_.grow_to(state) = std::move(way);
  }
  return ways_out_[state]->is_open ? nullptr : &*ways_out_[state];
}

// A sleeping reader moves only after a write to the cell that it is about to read. If that is the cell of its
// way out, or all who could wake it are about to overwrite that cell, it will never see what is there now.
template <InterleavingMachine M>
bool DeadEnds<M>::is_written_before_waking(const World& world, ThreadId sleeper, Location location) const {
  const StateId own = world.state(sleeper);
  if (automaton_.action(own).may_write()) return false; // a read could wake it
  return automaton_.action(own).location == location ||
         std::ranges::all_of(automaton_.threads(), [&](ThreadId other) {
           const Action& action = automaton_.action(world.state(other));
           const bool writes_there =
               action.location == location && action.may_write() && !is_steered_by_old_value(action.atomic);
           return other == sleeper || writes_there ||
                  !footprints_.may_conflict(own, other, world.state(other));
         });
}

template <InterleavingMachine M>
bool DeadEnds<M>::looks_harmlessly(const World& world, ThreadId thread, const WayOut& way) const {
  return std::ranges::all_of(way.looks, [&](Look look) {
    return std::ranges::none_of(automaton_.threads(), [&](ThreadId other) {
      if (other == thread) return false;
      const CellUse use = footprints_.use_of(world.state(other), look.location);
      return look.is_seq_cst ? use.writes_weakly : use.writes;
    });
  });
}

// A thread is doomed if it cannot read a good value that is there now, and no thread may still write one.
template <InterleavingMachine M>
bool DeadEnds<M>::is_barren(const typename M::State& state, const SleepSet& asleep) {
  const World& world = M::world(state);
  for (ThreadId thread{}; world.states().has(thread); thread = make_id<ThreadId>(raw(thread) + 1)) {
    const WayOut* way = known_way_out(world, world.state(thread));
    if (way == nullptr) continue;
    const auto is_there = [&](Value value) { return world.value(automaton_, way->location) == value; };
    const auto may_come = [&](Value value) {
      const auto may_write = [&](StateId writer) {
        return footprints_.may_write(writer, way->location, value);
      };
      return std::ranges::any_of(world.states(), may_write) ||
             (world.state(ThreadId{}) == StateId::Absent && may_write(ground_.held_back));
    };
    const bool is_lost =
        std::ranges::none_of(way->values, is_there) ||
        (std::ranges::count(asleep, thread) != 0 && is_written_before_waking(world, thread, way->location));
    if (is_lost && std::ranges::none_of(way->values, may_come) && looks_harmlessly(world, thread, *way))
      return is_used_ = true;
  }
  return false;
}

template class DeadEnds<ScMachine>;
template class DeadEnds<BoundedMachine>;

} // namespace tracecount
