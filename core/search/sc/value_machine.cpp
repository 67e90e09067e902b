#include "core/search/sc/value_machine.hpp"
#include <bit>

namespace tracecount {

ValueMachine::State ValueMachine::start() {
  saves_ = 0;
  State state{plain_.start()};
  state.past.threads.resize(state.world.states().size());
  return state;
}

ValueMachine::Change ValueMachine::step(State& state, Turn turn) {
  Past& past = state.past;
  const Location cell = automaton().action(state.world.state(turn.thread)).location;
  sights_before_.resize(std::max(sights_before_.size(), past.threads.size()));
  for (const ThreadId thread : agents())
    if (thread == turn.thread ||
        (cell != Location::None && automaton().action(state.world.state(thread)).location == cell))
      sights_before_[thread] = past.sights.of_next(automaton(), state.world, thread);
  Thread& own = past.threads[turn.thread];
  if (repeats_) {
    own.history.add(sights_before_[turn.thread]);
    own.history.add(raw(turn.option));
  } else if (std::ranges::count(own.declined, sights_before_[turn.thread]) != 0) {
    may_meet_class_twice(automaton());
  }
  own.declined.clear();
  past.sights.note_next(automaton(), state.world, turn.thread);
  ++past.steps;
  const Change change = plain_.step(state.world, turn);
  if (change.spawned != ThreadId::None) past.threads.grow_to(change.spawned);
  return change;
}

bool ValueMachine::wakes(State& state, Agent sleeper, const Change& change) {
  const Action& action = automaton().action(state.world.state(sleeper));
  if (action.location != change.touch.location ||
      !state.world.touch(automaton(), sleeper).conflicts_with(change.touch))
    return false;
  if (!repeats_ && !Sights::is_read(action)) may_meet_class_twice(automaton());
  auto& declined = state.past.threads[sleeper].declined;
  if (const auto at = std::ranges::lower_bound(declined, sights_before_[sleeper]);
      at == declined.end() || *at != sights_before_[sleeper])
    declined.insert(at, sights_before_[sleeper]);
  return action.kind != ActionKind::Read ||
         !std::ranges::binary_search(declined, state.past.sights.of_next(automaton(), state.world, sleeper));
}

void ValueMachine::will_return_to(State& state) {
  saved_.resize(std::max(saved_.size(), saves_ + 1));
  saved_[saves_++] = state.past;
}

void ValueMachine::undo(State& state, const Change& change) {
  plain_.undo(state.world, change);
  --state.past.steps;
  if (saves_ != 0 && saved_[saves_ - 1].steps == state.past.steps) std::swap(state.past, saved_[--saves_]);
}

void ValueMachine::put_imprint(std::string& key, Imprint imprint) {
  const auto bytes = std::bit_cast<std::array<char, sizeof(Imprint)>>(imprint);
  key.append(bytes.data(), bytes.size());
}

void ValueMachine::sort_histories(const State& state) {
  const Bytecode& program = automaton().program();
  while (kinds_.size() < agents().size()) {
    ThreadName& kind = kinds_[kinds_.add(automaton().name(kinds_.next_id()))];
    for (const AlikeGroup& group : program.alike)
      if (program.assumptions.has_alike_threads && std::ranges::count(group.names, kind) != 0)
        kind = group.names.front();
  }
  sorted_.clear();
  for (const ThreadId thread : agents())
    if (state.world.state(thread) != StateId::Absent)
      sorted_.emplace_back(kinds_[thread], state.past.threads[thread].history);
  std::ranges::sort(sorted_);
}

Imprint ValueMachine::histories(const State& state) {
  sort_histories(state);
  Imprint imprint;
  for (const auto& [kind, history] : sorted_) {
    imprint.add(raw(kind));
    imprint.add(history);
  }
  return imprint;
}

// A clock names its threads.
Imprint ValueMachine::threads(const State& state, const SleepSet& asleep) {
  const bool has_clocks = automaton().program().equivalence == Equivalence::ReadsValueFrom;
  sorted_.clear();
  for (const ThreadId thread : agents()) {
    if (state.world.state(thread) == StateId::Absent) continue;
    Imprint& own =
        sorted_.emplace_back(has_clocks ? automaton().name(thread) : ThreadName::None, Imprint{}).second;
    own.add(2 * raw(state.world.state(thread)) + (std::ranges::count(asleep, thread) == 0 ? 0 : 1));
    for (const Imprint sight : state.past.threads[thread].declined) own.add(sight);
  }
  std::ranges::sort(sorted_);
  Imprint imprint;
  for (const auto& [name, own] : sorted_) imprint.add(own);
  return imprint;
}

std::string ValueMachine::class_of(const State& state) {
  std::string key;
  put_imprint(key, histories(state));
  return key;
}

Count ValueMachine::orders_of(const State& state) {
  // How far a parent has got with its joins depends on which thread it is left waiting for.
  const Bytecode& program = automaton().program();
  const auto joins = [&](StateId thread) { return automaton().action(thread).kind == ActionKind::Join; };
  if (program.assumptions.has_alike_threads && !program.alike.empty() &&
      std::ranges::any_of(state.world.states(), joins))
    throw WrongAssumption(program.files.front(), WrongAssumption::Cause::NotAlike);
  sort_histories(state);
  Count orders = 1;
  for (std::size_t index = 1, of_kind = 1, equal = 1; index < sorted_.size(); ++index) {
    of_kind = sorted_[index].first == sorted_[index - 1].first ? of_kind + 1 : 1;
    equal = sorted_[index] == sorted_[index - 1] ? equal + 1 : 1;
    orders = orders * of_kind / equal;
  }
  return orders;
}

} // namespace tracecount
