// Each *kind* of access has a bit, and a state's *future* is the set of the bits of all states that known
// steps lead to, its own included. A kind lists the bits of the kinds that can interfere with it. So "may b
// overtake a?" is a look at a few bits in b's future.
//
//     a:  lock m;  x = 1;  unlock m          b:  lock m;  r = x;  unlock m;  y = 1
//
// While a is about to write x, b's future has a read of x. But both hold m for these accesses, so b cannot
// get there first, the kinds do not interfere, and a's write is quiet. Once b has read x, no future has the
// bit that says that x's value is used, and x leaves the key.
#include "core/search/merging/footprints.hpp"

#include "core/search/merging/value_runs.hpp"

#include <bit>
#include <utility>

namespace tracecount {
namespace {

/// A spinning thread makes no more events, but what it would read decides whether it hangs.
bool goes_on(const Action& action) { return action.is_event() || action.kind == ActionKind::Spinning; }

/// A store to a part of a cell is one step whatever the rest holds, so the step does not tell what it writes.
bool is_blind_to_rest(const Action& action) { return action.is_partial() && !action.uses_value; }

bool is_birth(const Executable& executable, const ThreadState& thread) {
  const Instruction& next = executable.program.code[thread.frames.back().pc];
  return executable.announces && next.op == Op::Announce && next.b.value == 0;
}

} // namespace

Footprints::State Footprints::classify(StateId state) {
  const Action action = automaton_.action(state);
  if (!goes_on(action)) return {kind_of(action, {})};
  const ThreadState& thread = automaton_.inspect(state);
  const KindId kind = kind_of(action, thread);
  buffer_ = encode(kind);
  for (const Frame& frame : thread.frames) put(buffer_, frame.pc);
  if (const auto known = place_ids_.find(buffer_)) return {kind, decode<PlaceId>(*known)};
  const auto place = make_id<PlaceId>(place_ids_.size() + 1); // 0 is for the states that have stopped
  place_ids_.insert(buffer_, encode(place));
  return {kind, place};
}

Footprints::KindId Footprints::kind_of(const Action& action, const ThreadState& thread) {
  AccessKind access;
  if (action.is_event()) {
    access.held = thread.held;
    access.joins = joins_ == Joins::Noted && is_one_of(action.kind, ActionKind::Join, ActionKind::JoinAll);
    const Executable& executable = *automaton_.executable();
    const bool has_orders = executable.model != Model::Sc || executable.finds_races;
    if (action.is_access())
      access = {.location = action.location,
                .writes = action.may_write(),
                .locks = action.atomic == Atomic::Lock,
                .uses_value = action.uses_value,
                .name = thread.name,
                .held = thread.held,
                .joined = thread.kin.joined,
                .joined_all = thread.kin.joined_all,
                .is_plain = has_orders && action.order == MemoryOrder::NonAtomic,
                .is_weak = has_orders && !action.is_seq_cst(),
                .peeks = has_orders && action.may_peek(),
                .is_birth = is_birth(executable, thread)};
  }
  buffer_.clear();
  put(buffer_, access);
  if (const auto known = kind_ids_.find(buffer_)) return decode<KindId>(*known);

  const KindId id = kinds_.add({std::move(access)});
  kind_ids_.insert(buffer_, encode(id));
  if (!action.is_access()) return id;
  Kind& kind = kinds_[id];
  Cell& cell = cells_.grow_to(action.location);
  kind.bit = make_id<Bit>(bits_++);
  if (action.uses_value && cell.value_used == Bit::None)
    used_cells_[action.location] = cell.value_used = make_id<Bit>(bits_++);
  cell.kinds.push_back(id);
  for (const KindId other_id : cell.kinds) {
    Kind& other = kinds_[other_id];
    if (can_interfere(kind.access, other.access)) kind.conflicts.push_back(other.bit);
    if (other_id != id && can_interfere(other.access, kind.access)) other.conflicts.push_back(kind.bit);
  }
  return id;
}

// Whether another thread can make a conflicting `future` access while the thread with `pending` stands still.
// It cannot if either has joined all others, if it is the same thread, if it first waits for that thread's
// end, or if it needs a mutex that the standing thread holds. And among interleavings no one else has the
// address of a block before its birth.
bool Footprints::can_interfere(const AccessKind& pending, const AccessKind& future) const {
  if (!future.writes && (!pending.writes || rivals_ == Rivals::Writes)) return false;
  if (pending.joined_all || future.joined_all) return false;
  if (pending.is_birth || future.is_birth) return false;
  if (pending.name != ThreadName::None &&
      (pending.name == future.name || std::ranges::count(future.joined, pending.name) != 0))
    return false;
  return std::ranges::none_of(pending.held, [&](Address mutex) {
    return std::ranges::count(future.held, mutex) != 0 ||
           (future.locks && mutex == automaton_.address(future.location));
  });
}

bool Footprints::may_release(StateId state, ThreadId thread, StateId other) const {
  const AccessKind& waiting = kinds_[states_[state].kind].access;
  if (!waiting.locks) return may_conflict(state, thread, other);
  return std::ranges::count(kinds_[states_[other].kind].access.held, automaton_.address(waiting.location)) !=
         0;
}

CellUse Footprints::find_use(StateId state, Location location) const {
  CellUse use{.uses_value = may_use_value(state, location)};
  if (!cells_.has(location)) return use;
  for (const KindId kind : cells_[location].kinds) {
    if (!test(words(states_[state].future).data(), kinds_[kind].bit)) continue;
    const AccessKind& access = kinds_[kind].access;
    use.accesses = true;
    if (access.is_birth) continue;
    use.peeks |= access.peeks;
    use.writes |= access.writes;
    use.writes_weakly |= access.is_weak && access.writes;
    use.accesses_plainly |= access.is_plain;
    use.writes_plainly |= access.is_plain && access.writes;
  }
  return use;
}

const JoinPlan& Footprints::join_plan(StateId state) {
  const SetId future = states_[state].future;
  std::optional<JoinPlan>& known = join_plans_.grow_to(future);
  if (known) return *known;
  JoinPlan plan{.may_join = test(words(future).data(), Bit::Joins), .shares = false};
  for (const Kind& kind : kinds_) {
    const AccessKind& access = kind.access;
    if (access.location == Location::None || !test(words(future).data(), kind.bit)) continue;
    const auto is_own = [&](KindId other) { return kinds_[other].access.name == access.name; };
    if (access.name != ThreadName::None && std::ranges::all_of(cells_[access.location].kinds, is_own))
      continue;
    if (!std::exchange(plan.shares, true)) plan.joined_first = access.joined;
    std::erase_if(plan.joined_first,
                  [&](ThreadName name) { return std::ranges::count(access.joined, name) == 0; });
  }
  std::ranges::sort(plan.joined_first);
  return known.emplace(std::move(plan));
}

Footprints::SetId Footprints::intern_scratch() {
  const std::string_view key(reinterpret_cast<const char*>(scratch_.data()),
                             scratch_.size() * sizeof(std::uint64_t));
  if (const auto known = set_ids_.find(key)) return decode<SetId>(*known);
  const auto id = make_id<SetId>(set_ids_.size());
  set_ids_.insert(key, encode(id));
  sets_.insert(sets_.end(), scratch_.begin(), scratch_.end());
  const auto is_used = [](std::uint64_t word) { return word != 0; };
  used_words_.add({static_cast<std::size_t>(std::ranges::find_if(scratch_, is_used) - scratch_.begin()),
                   static_cast<std::size_t>(scratch_.rend() -
                                            std::find_if(scratch_.rbegin(), scratch_.rend(), is_used))});
  return id;
}

Footprints::SetId Footprints::united(SetId a, SetId b) {
  if (a == b || b == SetId::Empty) return a;
  for (std::size_t word = 0; word < width_; ++word) scratch_[word] = words(a)[word] | words(b)[word];
  return std::ranges::equal(scratch_, words(a)) ? a : intern_scratch();
}

Footprints::SetId Footprints::intersected(SetId a, SetId b) {
  for (std::size_t word = 0; word < width_; ++word) scratch_[word] = words(a)[word] & words(b)[word];
  return std::ranges::equal(scratch_, words(a)) ? a : intern_scratch();
}

Footprints::SetId Footprints::with_kind(SetId set, KindId kind) {
  const AccessKind& access = kinds_[kind].access;
  if (access.location == Location::None) return access.joins ? with_bit(set, Bit::Joins) : set;
  std::ranges::copy(words(set), scratch_.begin());
  for (const Bit bit :
       {kinds_[kind].bit, access.uses_value ? cells_[access.location].value_used : kinds_[kind].bit})
    scratch_[(raw(bit) / 64) & (width_ - 1)] |= std::uint64_t{1} << (raw(bit) % 64);
  return std::ranges::equal(scratch_, words(set)) ? set : intern_scratch();
}

Footprints::SetId Footprints::with_bit(SetId set, Bit bit) {
  if (test(words(set).data(), bit)) return set;
  std::ranges::copy(words(set), scratch_.begin());
  scratch_[(raw(bit) / 64) & (width_ - 1)] |= std::uint64_t{1} << (raw(bit) % 64);
  return intern_scratch();
}

std::vector<Value> Footprints::values_of(Location location) {
  Cell& cell = cells_.grow_to(location);
  if (cell.watch == Cell::Watch::Off) {
    cell.watch = Cell::Watch::Wanted;
    has_new_watch_ = true;
  }
  if (cell.watch != Cell::Watch::On) return {};
  std::vector<Value> values{automaton_.initial(location)};
  for (const auto& [value, bit] : cell.written)
    if (value != values.front()) values.push_back(value);
  return values;
}

std::vector<Location> Footprints::watched_cells() const {
  std::vector<Location> watched;
  for (Location cell{}; cells_.has(cell); cell = make_id<Location>(raw(cell) + 1))
    if (cells_[cell].watch != Cell::Watch::Off) watched.push_back(cell);
  return watched;
}

std::optional<std::pair<Location, Value>> Footprints::watched_write(const Automaton::Step& step) const {
  const Action& action = automaton_.action(step.from);
  if (!watches_ || !action.may_write() || cells_[action.location].watch != Cell::Watch::On)
    return std::nullopt;
  const Effect effect = effect_of(action, step.read);
  return effect.writes() ? std::optional(std::pair(action.location, effect.written)) : std::nullopt;
}

// A later kind takes the bit of a value, but it also spoils the pass.
std::size_t Footprints::number_watched_values(std::span<const Automaton::Step> steps) {
  constexpr std::size_t kMostValues = 64;
  for (Cell& cell : cells_) {
    if (cell.watch == Cell::Watch::Wanted) cell.watch = Cell::Watch::On;
    watches_ |= cell.watch == Cell::Watch::On;
  }
  has_new_watch_ = false;
  if (!watches_) return bits_;
  for (const Automaton::Step& step : steps) {
    const auto write = watched_write(step);
    if (!write) continue;
    Cell& cell = cells_[write->first];
    cell.written.try_emplace(write->second, Bit::None);
    if (cell.written.size() > kMostValues || is_blind_to_rest(automaton_.action(step.from)))
      cell.watch = Cell::Watch::GivenUp;
  }
  std::size_t bits = bits_;
  for (Cell& cell : cells_)
    if (cell.watch == Cell::Watch::On)
      for (auto& [value, bit] : cell.written) bit = make_id<Bit>(bits++);
  return bits;
}

// The least fixed point of  future(from) ⊇ future(to)  over all steps. Going through them backwards settles a
// chain in one sweep, since a step is met after the one that leads to it; loops take more.
void Footprints::rebuild(Automaton::Size known) {
  TRACECOUNT_ASSERT(states_.size() <= known.states && known.steps <= automaton_.steps().size());
  known_ = known;
  while (states_.size() < known.states) states_.add(classify(states_.next_id()));
  const std::span<const Automaton::Step> steps = std::span(automaton_.steps()).first(known.steps);
  width_ = std::min(kMostWords, std::bit_ceil(number_watched_values(steps) / 64 + 1));
  sets_.clear();
  used_words_.clear();
  set_ids_.clear();
  join_plans_.clear();
  known_uses_.assign(std::bit_ceil(std::clamp<std::size_t>(8 * known.states, 64, 1U << 16U)), {});
  scratch_.assign(width_, 0);
  intern_scratch();
  for (State& state : states_) state.future = with_kind(SetId::Empty, state.kind);

  for (const Automaton::Step& step : steps)
    if (const auto write = watched_write(step))
      states_[step.from].future =
          with_bit(states_[step.from].future, cells_[write->first].written.at(write->second));
  for (bool grew = true; std::exchange(grew, false);)
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      SetId& future = states_[step->from].future;
      const SetId before = future;
      future = united(before, states_[step->to].future);
      grew |= future != before;
    }
  steps_seen_ = steps.size();
  holds_ = true;
  futures_at_.assign(place_ids_.size() + 1, SetId::Empty);
  for (const State& state : states_)
    futures_at_[state.place] = united(futures_at_[state.place], state.future);
}

// The search has already relied on the future of each step's source. That was sound if the step leads to
// nothing outside it, whatever we now guess for a new state: its own steps will be held to the guess in turn.
// A new kind of access has a new bit, which no future had, so it always spoils the pass.
bool Footprints::absorb() {
  const std::size_t old_states = states_.size();
  const std::size_t old_bits = bits_;
  while (states_.size() < automaton_.state_count()) states_.add(classify(states_.next_id()));
  bool covered = !std::exchange(has_new_watch_, false) && bits_ == old_bits;
  std::size_t first_unseen = old_states; // states are numbered in the order of the steps that bring them
  const std::span<const Automaton::Step> steps = std::span(automaton_.steps()).subspan(steps_seen_);
  for (const Automaton::Step& step : steps) {
    const SetId from = states_[step.from].future;
    State& to = states_[step.to];
    if (raw(step.to) >= first_unseen && goes_on(automaton_.action(step.to)))
      to.future =
          with_kind(futures_at_.has(to.place) ? intersected(from, futures_at_[to.place]) : from, to.kind);
    first_unseen = std::max(first_unseen, raw(step.to) + 1);
    covered &= united(from, to.future) == from;
    if (const auto write = watched_write(step))
      covered &= may_write(step.from, write->first, write->second) &&
                 !is_blind_to_rest(automaton_.action(step.from));
  }
  steps_seen_ += steps.size();
  return covered;
}

bool Footprints::is_aloof(ThreadName thread) const {
  return std::ranges::all_of(kinds_, [&](const Kind& kind) {
    const AccessKind& own = kind.access;
    if (own.name != thread || own.joined.empty()) return true;
    return std::ranges::all_of(cells_[own.location].kinds, [&](KindId id) {
      const AccessKind& other = kinds_[id].access;
      return other.name == thread || !(own.writes || other.writes) ||
             std::ranges::count(own.joined, other.name) != 0;
    });
  });
}

void Footprints::unite_futures_in_scratch(const World& world) {
  std::ranges::fill(scratch_, 0);
  for (const StateId state : world.states()) {
    const SetId future = states_[state].future;
    const auto [first, end] = used_words_[future];
    for (std::size_t word = first; word < end; ++word) scratch_[word] |= words(future)[word];
  }
}

void Footprints::add_live_cells(const World& world, std::vector<Location>& cells) {
  unite_futures_in_scratch(world);
  const std::size_t given = cells.size();
  for (const auto& [cell, bit] : used_cells_)
    if (test(scratch_.data(), bit) && !std::ranges::binary_search(std::span(cells).first(given), cell))
      cells.push_back(cell);
}

// A cell whose value is in no future cannot steer any step, so states that differ only there have the same
// executions below them.
void Footprints::put_live_memory(std::string& key, const World& world) {
  unite_futures_in_scratch(world);
  ValueRuns runs(key);
  std::size_t next = 0;
  for (const auto& [location, bit] : used_cells_) {
    if (!world.changes().has(location)) break;
    const Value change = world.changes()[location];
    if (change == 0 || !test(scratch_.data(), bit)) continue;
    runs.add(raw(location) + 1 - std::exchange(next, raw(location) + 1),
             change ^ automaton_.initial(location));
  }
  runs.finish();
}

std::size_t Footprints::bytes() const {
  return states_.capacity() * sizeof(State) + kinds_.capacity() * sizeof(Kind) + 2 * kind_ids_.bytes() +
         sets_.capacity() * sizeof(std::uint64_t) + set_ids_.bytes();
}

} // namespace tracecount
