#include "core/automaton/automaton.hpp"
#include "core/automaton/interpreter/clearing.hpp"

#include <fmt/core.h>
#include <utility>

namespace tracecount {

Automaton::Automaton(ExecutablePtr executable)
    : executable_(std::move(executable)), blocks_(std::make_unique<Blocks>(program())),
      interpreter_(std::make_unique<Interpreter>(*executable_, *blocks_)) {
  states_.add(State());
  const bool are_siblings = program().threads_have_names && program().threads.size() > 1;
  for (std::uint32_t index = 0; index < program().threads.size(); ++index) {
    const std::optional<ThreadName> name =
        are_siblings ? child_name(ThreadName{1}, index) : ThreadName{index + 1};
    if (!name)
      throw LimitReached(program().files.front() +
                         ": too large to count: too many threads that start others");
    thread_named(*name);
  }
  for (const StartingThread& thread : program().threads)
    starts_.add(first_state(names_[starts_.next_id()], thread.function, thread.arguments));
}

StateId Automaton::first_state(ThreadName name, FunctionId function, std::span<const Value> arguments) {
  interpreter_->start(name, function, arguments);
  return intern_thread();
}

StateId Automaton::known_successor(StateId state, Value value) const {
  if (is_small(value)) return states_[state].after_small[static_cast<std::size_t>(value)];
  const auto known = transitions_.find({static_cast<std::uint32_t>(state), value});
  return known == transitions_.end() ? StateId::Absent : known->second;
}

// A step that is refused may have numbered things too, so the others make it as well. After any other
// exception an automaton is not used again.
StateId Automaton::look_up(StateId state, Value value) {
  if (const StateId known = known_successor(state, value); known != StateId::Absent) return known;
  if (!shared_) return make_step(state, value);
  const std::unique_lock lock = lock_and_catch_up();
  const std::exception_ptr refusal = refusal_of([&] {
    if (known_successor(state, value) == StateId::Absent) make_step(state, value);
  });
  publish_steps();
  if (refusal) std::rethrow_exception(refusal);
  return known_successor(state, value);
}

StateId Automaton::make_step(StateId state, Value value) {
  const Stopwatch watch;
  const std::uint64_t work_before = interpreter_->work();
  const std::uint64_t placements_before = blocks_->placements();
  inspect(state);
  interpreter_->resume(value, packed_states_.key(states_[state].packed));
  const bool only_computes = interpreter_->claims().empty() && blocks_->placements() == placements_before;
  if (!interpreter_->claims().empty()) admit_claims(state);
  const std::size_t index = steps_.size();
  const StateId successor = log_step(state, value);
  only_computed_.resize(steps_.size());
  only_computed_[index] = only_computes;
  ticks_ += (interpreter_->work() - work_before + buffer_.size()) / 8;
  seconds_of_learning_ += watch.seconds();
  return successor_on(state, value) = successor;
}

StateId& Automaton::successor_on(StateId state, Value value) {
  return is_small(value) ? states_[state].after_small[static_cast<std::size_t>(value)]
                         : transitions_[{static_cast<std::uint32_t>(state), value}];
}

void Automaton::share_steps(std::shared_ptr<SharedSteps> shared) {
  shared_ = std::move(shared);
  if (!shared_) return;
  const std::unique_lock lock = lock_and_catch_up();
  publish_steps();
}

std::unique_lock<std::mutex> Automaton::lock_and_catch_up() {
  std::unique_lock lock(shared_->mutex);
  while (steps_.size() < shared_->steps.size()) {
    const std::size_t index = steps_.size();
    const Step step = shared_->steps[index];
    lock.unlock();
    refusal_of([&] { make_step(step.from, step.read); }); // whoever has made it first has dealt with that
    if (steps_.size() == index || steps_[index].to != step.to)
      throw std::logic_error("two automata have numbered a step differently");
    lock.lock();
  }
  return lock;
}

void Automaton::publish_steps() {
  std::vector<Step>& all = shared_->steps;
  all.insert(all.end(), steps_.begin() + std::ssize(all), steps_.end());
  shared_->size.store(all.size(), std::memory_order_release);
}

void Automaton::forget_all_but(std::span<StateId> kept) {
  TRACECOUNT_ASSERT(!shared_);
  const IdVector<StateId, State> old_states = std::exchange(states_, {});
  const ByteTable old_packed = std::exchange(packed_states_, {});
  states_.add(State());
  transitions_.clear();
  steps_.clear();
  only_computed_.clear();
  const auto renumber = [&](StateId& state) {
    if (state == StateId::Absent) return;
    interpreter_->thread().unpack(*executable_, old_packed.key(old_states[state].packed));
    state = intern_thread();
  };
  std::ranges::for_each(starts_, renumber);
  std::ranges::for_each(kept, renumber);
}

// A step comes before those that it leads to: the spawns of its new state.
StateId Automaton::log_step(StateId from, Value read) {
  const std::size_t index = steps_.size();
  steps_.push_back({from, from, read});
  const StateId to = intern_thread();
  return steps_[index].to = to;
}

StateId Automaton::intern_thread() {
  interpreter_->thread().pack(*executable_, buffer_);
  Backstop::poll(buffer_.size() / 64);
  if (const auto known = packed_states_.find(buffer_)) return decode<StateId>(*known);
  if (packed_states_.bytes() > ByteTable::kMostBytes / 2) throw std::bad_alloc();

  Request request = interpreter_->request();
  Action& action = request.action;
  action.rehearses = interpreter_->thread().runtime.rehearses;
  if (action.is_access()) action.location = locate(request.address, action);
  if (action.is_access() && program().assumptions.restoring.is_on) admit_access(request);
  if (request.other != ThreadName::None) action.other = thread_named(request.other);
  const StateId state = states_.next_id();
  states_.add({action, packed_states_.insert(buffer_, encode(state))});
  if (action.kind == ActionKind::Spawn) {
    spawned_functions_[action.other] = request.function;
    interpreter_->start(request.other, request.function, {&action.operand, 1});
    const StateId child = log_step(state);
    states_[state].action.child = child;
  }
  return state;
}

Location Automaton::locate(Address address, const Action& action) {
  const ByteRange range{address, (action.cell_bits + 7U) / 8U};
  const auto above = locations_.lower_bound(address);
  if (above != locations_.end() && above->first == address && cells_[above->second].bytes == range.bytes)
    return above->second;
  for (const auto neighbour : {above, above == locations_.begin() ? locations_.end() : std::prev(above)}) {
    if (neighbour == locations_.end()) continue;
    if (const Cell& other = cells_[neighbour->second]; range.overlaps({other.address, other.bytes}))
      throw WrongAssumption(
          program().where(interpreter_->thread().place(program())), WrongAssumption::Cause::Overlap,
          {{blocks_->extent(address, range.bytes)}, {blocks_->extent(other.address, other.bytes)}});
  }
  if (std::vector<SizedAccess> words =
          untouched_words(program().assumptions.layout, *blocks_, address, range.bytes);
      !words.empty())
    throw WrongAssumption(program().files.front(), WrongAssumption::Cause::Overlap, std::move(words));
  const Location location = cells_.add(
      {address, blocks_->initial_value(address, action.cell_bits), static_cast<unsigned>(range.bytes)});
  locations_.emplace_hint(above, address, location);
  return location;
}

// A round has no spawn and no join, so the thread before its last step stands for all of it.
void Automaton::admit_claims(StateId before) {
  ThreadState claimant;
  claimant.unpack(*executable_, packed(before));
  for (const ByteRange& cell : interpreter_->claims())
    if (!tenancy_.admit_claim(claimant, cell.start))
      throw WrongAssumption(program().files.front(), WrongAssumption::Cause::Contest,
                            {{blocks_->extent(cell.start, cell.bytes)}});
}

void Automaton::admit_access(const Request& request) {
  if (!interpreter_->is_private(request.address) &&
      !tenancy_.admit_access(interpreter_->thread(), request.address))
    throw WrongAssumption(program().files.front(), WrongAssumption::Cause::Contest,
                          {{blocks_->extent(request.address, bytes_of(request.action.location))}});
}

ThreadId Automaton::thread_named(ThreadName name) {
  const auto at = std::ranges::lower_bound(order_, name, {}, [&](ThreadId thread) { return names_[thread]; });
  if (at != order_.end() && names_[*at] == name) return *at;
  if (names_.size() >= kMostThreads)
    throw LimitReached(
        fmt::format("{}: too large to count: more than {} threads", program().files.front(), kMostThreads));
  return *order_.insert(at, names_.add(name));
}

std::string Automaton::display_name(ThreadId thread) const {
  if (raw(thread) < program().threads.size()) return program().threads[raw(thread)].name;
  const auto spawned = spawned_functions_.find(thread);
  std::string name = "T" + spawn_path(names_[thread]);
  if (spawned == spawned_functions_.end() || program().functions[spawned->second].name.empty()) return name;
  return name + ":" + program().functions[spawned->second].name;
}

const ThreadState& Automaton::inspect(StateId state) {
  interpreter_->thread().unpack(*executable_, packed_states_.key(states_[state].packed));
  return interpreter_->thread();
}

Request Automaton::request(StateId state) {
  inspect(state);
  return interpreter_->request();
}

bool Automaton::is_private(StateId state, Location location) {
  if (tenancy_.is_claimed(address(location))) return true;
  if (!is_among_blocks(address(location))) return false;
  inspect(state);
  return interpreter_->is_private(address(location));
}

Location Automaton::location_at(Address address) const {
  const auto known = locations_.find(address);
  return known == locations_.end() ? Location::None : known->second;
}

std::optional<Request> Automaton::imagine(std::string& thread, Value value) {
  const std::string before = thread;
  interpreter_->thread().unpack(*executable_, before);
  Request request;
  if (refusal_of([&] {
        interpreter_->resume(value, before);
        request = interpreter_->request();
      }))
    return std::nullopt;
  interpreter_->thread().pack(*executable_, thread);
  if (const Location location = request.action.is_access() ? location_at(request.address) : Location::None;
      location != Location::None && 8 * cells_[location].bytes == request.action.cell_bits)
    request.action.location = location;
  return request;
}

void Automaton::tally_loops(StateId state, Value value, LoopTally& tally) {
  inspect(state);
  interpreter_->tally_loops_in(&tally);
  interpreter_->resume(value);
  interpreter_->tally_loops_in(nullptr);
}

std::size_t Automaton::bytes() const {
  constexpr std::size_t kBytesPerTransition = 25;
  constexpr std::size_t kBytesPerLocation = 80;
  return states_.capacity() * sizeof(State) + packed_states_.bytes() + steps_.capacity() * sizeof(Step) +
         transitions_.bucket_count() * kBytesPerTransition +
         (cells_.size() + blocks_->size()) * kBytesPerLocation;
}

} // namespace tracecount
