#include "core/automaton/automaton.hpp"

#include <fmt/core.h>

namespace tracecount {

Machine::Machine(ExecutablePtr executable)
    : executable_(std::move(executable)), blocks_(std::make_unique<Blocks>(program())),
      interpreter_(std::make_unique<Interpreter>(*executable_, *blocks_)) {
  states_.add(State());
  for (std::size_t number = 1; number <= program().threads.size(); ++number)
    thread_named(make_id<ThreadName>(number));
  for (const StartingThread& thread : program().threads) {
    const ThreadName name = program().threads_have_names ? names_[starts_.next_id()] : ThreadName::None;
    interpreter_->start(name, thread.function, thread.arguments);
    starts_.add(intern_thread());
  }
}

StateId Machine::look_up(StateId state, Value value) {
  const std::pair key(static_cast<std::uint32_t>(state), value);
  if (!is_small(value))
    if (const auto known = transitions_.find(key); known != transitions_.end()) return known->second;
  const std::uint64_t work_before = interpreter_->work();
  inspect(state);
  interpreter_->resume(value, packed_states_.key(states_[state].packed));
  const StateId successor = log_step(state, value);
  ticks_ += (interpreter_->work() - work_before + buffer_.size()) / 8;
  return (is_small(value) ? states_[state].after_small[static_cast<std::size_t>(value)] : transitions_[key]) =
             successor;
}

// A step comes before those that it leads to: the spawns of its new state.
StateId Machine::log_step(StateId from, Value read) {
  const std::size_t index = steps_.size();
  steps_.push_back({from, from, read});
  const StateId to = intern_thread();
  return steps_[index].to = to;
}

StateId Machine::intern_thread() {
  interpreter_->thread().pack(*executable_, buffer_);
  if (const auto known = packed_states_.find(buffer_)) return decode<StateId>(*known);
  if (packed_states_.bytes() > ByteTable::kMostBytes / 2) throw std::bad_alloc();

  Request request = interpreter_->request();
  Action& action = request.action;
  if (action.is_access()) action.location = locate(request.address, action);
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

Location Machine::locate(Address address, const Action& action) {
  const ByteRange range{address, (action.cell_bits + 7U) / 8U};
  const auto above = locations_.lower_bound(address);
  if (above != locations_.end() && above->first == address && cells_[above->second].bytes == range.bytes)
    return above->second;
  for (const auto neighbour : {above, above == locations_.begin() ? locations_.end() : std::prev(above)}) {
    if (neighbour == locations_.end()) continue;
    if (const Cell& other = cells_[neighbour->second]; range.overlaps({other.address, other.bytes}))
      throw LayoutTooCoarse(
          program().where(interpreter_->thread().place(program())),
          {{blocks_->extent(address, range.bytes)}, {blocks_->extent(other.address, other.bytes)}});
  }
  const Location location = cells_.add(
      {address, blocks_->initial_value(address, action.cell_bits), static_cast<unsigned>(range.bytes)});
  locations_.emplace_hint(above, address, location);
  return location;
}

ThreadId Machine::thread_named(ThreadName name) {
  const auto at = std::ranges::lower_bound(order_, name, {}, [&](ThreadId thread) { return names_[thread]; });
  if (at != order_.end() && names_[*at] == name) return *at;
  if (names_.size() >= kMostThreads)
    throw LimitReached(
        fmt::format("{}: too large to count: more than {} threads", program().files.front(), kMostThreads));
  return *order_.insert(at, names_.add(name));
}

std::string Machine::display_name(ThreadId thread) const {
  if (raw(thread) < program().threads.size()) return program().threads[raw(thread)].name;
  const auto spawned = spawned_functions_.find(thread);
  std::string name = "T" + spawn_path(names_[thread]);
  if (spawned == spawned_functions_.end() || program().functions[spawned->second].name.empty()) return name;
  return name + ":" + program().functions[spawned->second].name;
}

const ThreadState& Machine::inspect(StateId state) {
  interpreter_->thread().unpack(*executable_, packed_states_.key(states_[state].packed));
  return interpreter_->thread();
}

bool Machine::is_private(StateId state, Location location) {
  if (!is_among_blocks(address(location))) return false;
  inspect(state);
  return interpreter_->is_private(address(location));
}

Location Machine::location_at(Address address) const {
  const auto known = locations_.find(address);
  return known == locations_.end() ? Location::None : known->second;
}

Request Machine::imagine(std::string& thread, Value value) {
  const std::string before = thread;
  interpreter_->thread().unpack(*executable_, before);
  interpreter_->resume(value, before);
  interpreter_->thread().pack(*executable_, thread);
  Request request = interpreter_->request();
  if (const Location location = request.action.is_access() ? location_at(request.address) : Location::None;
      location != Location::None && 8 * cells_[location].bytes == request.action.cell_bits)
    request.action.location = location;
  return request;
}

void Machine::tally_loops(StateId state, Value value, LoopTally& tally) {
  inspect(state);
  interpreter_->tally_loops_in(&tally);
  interpreter_->resume(value);
  interpreter_->tally_loops_in(nullptr);
}

std::size_t Machine::bytes() const {
  constexpr std::size_t kBytesPerTransition = 25;
  constexpr std::size_t kBytesPerLocation = 80;
  return states_.capacity() * sizeof(State) + packed_states_.bytes() + steps_.capacity() * sizeof(Step) +
         transitions_.bucket_count() * kBytesPerTransition +
         (cells_.size() + blocks_->size()) * kBytesPerLocation;
}

} // namespace tracecount
