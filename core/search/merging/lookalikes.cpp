#include "core/search/merging/lookalikes.hpp"

#include <random>
#include <utility>

namespace tracecount {
namespace {

/// A node then costs up to a millisecond, a thousand times as much as without the analysis.
constexpr std::size_t kMostSteps = 30'000;
constexpr std::size_t kMostStates = 4000; // also bounds the recursion

bool reads(const Action& action) { return action.is_access() && action.kind != ActionKind::Write; }

} // namespace

// The trial has an automaton of its own, since steps that no run takes would widen the footprints.
Lookalikes::Pointer Lookalikes::try_on(Ground<ScMachine>& ground, Precedent precedent) {
  const ExecutablePtr& executable = ground.machine.automaton().executable();
  if (executable->model != Model::Sc || executable->finds_races || !equivalence_of(*executable).keeps_mo ||
      ground.options.endings != nullptr || executable->program.threads_have_names || executable->spin_loops ||
      std::ranges::count(executable->program.code, Op::Choose, &Instruction::op) != 0)
    return nullptr;
  Automaton scratch(executable);
  if (Lookalikes trial(scratch);
      !precedent && (!trial.learn_all_steps() || !(ground.options.eager_after || trial.are_common())))
    return nullptr;
  auto lookalikes = std::make_unique<Lookalikes>(ground.machine.automaton());
  ByteTable& classes = lookalikes->classes_;
  for (std::string_view rest = precedent.value_or(""); !rest.empty();) {
    std::string signature;
    take(rest, signature);
    if (classes.find(signature)) throw MalformedBytes();
    classes.insert(signature, encode(make_id<Class>(classes.size())));
  }
  return lookalikes->learn_all_steps() ? std::move(lookalikes) : nullptr;
}

std::string Lookalikes::terms() const {
  std::string signatures;
  for (ByteTable::Entry entry = classes_.from(ByteTable::kStart); entry != classes_.end();
       entry = classes_.after(entry))
    put(signatures, std::string(classes_.key(entry)));
  return signatures;
}

bool Lookalikes::learn_all_steps() {
  const World start(*automaton_);
  return !refusal_of([&] {
    explore(start);
    classify(start);
  });
}

bool Lookalikes::are_common() {
  constexpr std::uint64_t kKeys = 100;
  std::mt19937_64 random(1);
  std::vector<ThreadId> enabled;
  std::string key;
  for (std::uint64_t keys = 0; keys < kKeys; ++keys) {
    std::vector<World> run{World(*automaton_)};
    for (std::size_t steps = 0; steps < kMostStates; ++steps) {
      World world = run.back();
      enabled.clear();
      std::ranges::copy_if(automaton_->threads(), std::back_inserter(enabled),
                           [&](ThreadId thread) { return world.enabled(*automaton_, thread); });
      if (enabled.empty()) break;
      world.step(*automaton_, {enabled[random() % enabled.size()]});
      run.push_back(std::move(world));
    }
    put_key(key, run[random() % run.size()], {});
  }
  return 4 * merged_ >= kKeys;
}

Lookalikes::Cell& Lookalikes::cell_at(const World& world, Location location) {
  Cell& cell = cells_.grow_to(location);
  if (cell.values.empty()) cell.values.push_back(world.value(*automaton_, location));
  return cell;
}

void Lookalikes::explore(const World& world) {
  for (const StateId state : reached_) marks_[state] = {};
  reached_.clear();
  for (Cell& cell : cells_) {
    cell.values.clear();
    cell.readers.clear();
    cell.idle = false;
  }
  const auto reach = [&](StateId state) {
    if (std::exchange(marks_.grow_to(state).reached, true)) return;
    reached_.push_back(state);
    const Action& action = automaton_->action(state);
    if (reads(action)) {
      Cell& cell = cell_at(world, action.location);
      cell.readers.push_back(state);
      for (const Value value : cell.values) open_.emplace_back(state, value);
    } else if (action.is_event()) {
      open_.emplace_back(state, 0);
    }
  };
  for (const StateId state : world.states()) reach(state);
  for (std::size_t steps = 0; !open_.empty(); ++steps) {
    if (steps > kMostSteps || reached_.size() > kMostStates) throw LimitReached("the automaton is too large");
    const auto [state, value] = open_.back();
    open_.pop_back();
    if (const Action action = automaton_->action(state); action.is_access()) {
      const Effect effect = effect_of(action, value);
      if (effect.waits()) continue;
      Cell& cell = cell_at(world, action.location);
      if (effect.writes() && std::ranges::find(cell.values, effect.written) == cell.values.end()) {
        cell.values.push_back(effect.written);
        for (const StateId reader : cell.readers) open_.emplace_back(reader, effect.written);
      }
    }
    reach(automaton_->next(state, value));
  }
  for (Cell& cell : cells_) std::ranges::sort(cell.values);
}

// A signature is the access, and then its result on each value. If all results are equal, it has only one.
Lookalikes::Class Lookalikes::class_of(StateId state) {
  if (marks_[state].alike == Class::BeingFound) throw LimitReached("a thread can come back to a state");
  if (marks_[state].alike != Class::Unknown) return marks_[state].alike;
  marks_[state].alike = Class::BeingFound;
  const Action action = automaton_->action(state);
  struct Result {
    Effect::Kind kind = Effect::Kind::Reads;
    Value written = 0;
    Class next{};
    bool operator==(const Result&) const = default;
  };
  const auto result_on = [&](Value value) {
    const Effect effect = action.is_access() ? effect_of(action, value) : Effect{Effect::Kind::Reads};
    if (effect.waits() || !action.is_event()) return Result{effect.kind};
    return Result{effect.kind, effect.writes() && !cells_[action.location].idle ? effect.written : 0,
                  class_of(automaton_->next(state, value))};
  };
  const std::span<const Value> values =
      reads(action) ? cells_[action.location].values : std::span<const Value>();
  const Result first = result_on(values.empty() ? 0 : values.front());
  const bool uniform = std::ranges::all_of(values, [&](Value value) { return result_on(value) == first; });
  const std::size_t start = signatures_.size();
  put(signatures_, action.kind);
  put(signatures_, action.location);
  if (uniform) {
    put(signatures_, first);
  } else {
    cells_[action.location].told_apart = true;
    for (const Value value : values) {
      const Result result = result_on(value);
      put(signatures_, value);
      put(signatures_, result);
    }
  }
  const std::string_view signature = std::string_view(signatures_).substr(start);
  const std::optional<std::string_view> known = classes_.find(signature);
  const Class alike = known ? decode<Class>(*known) : make_id<Class>(classes_.size());
  if (!known) classes_.insert(signature, encode(alike));
  signatures_.resize(start);
  return marks_[state].alike = alike;
}

// Leaving out the values of an idle cell makes more states alike, which may make another cell idle.
void Lookalikes::classify(const World& world) {
  for (bool again = true; std::exchange(again, false);) {
    for (const StateId state : reached_) marks_[state].alike = Class::Unknown;
    for (Cell& cell : cells_) cell.told_apart = false;
    for (const StateId state : world.states()) class_of(state);
    for (Cell& cell : cells_)
      if (!cell.told_apart && !std::exchange(cell.idle, true)) again |= !cell.values.empty();
  }
}

bool Lookalikes::put_key(std::string& key, const World& world, const SleepSet& asleep) {
  explore(world);
  classify(world);
  automaton_->count_work(reached_.size());
  key += '\1';
  threads_.clear();
  for (const StateId state : world.states()) threads_.emplace_back(2 * raw(marks_[state].alike), state);
  for (const ThreadId thread : asleep) ++threads_[raw(thread)].first;
  std::ranges::sort(threads_);
  for (const auto& [code, state] : threads_) put(key, code);
  for (std::size_t index = 0; index < cells_.size(); ++index)
    if (const auto location = make_id<Location>(index); !cells_[location].idle) {
      put(key, location);
      put(key, world.value(*automaton_, location));
    }
  const auto are_lookalikes = [&](const auto& a, const auto& b) {
    return a.first == b.first && a.second != b.second && automaton_->action(a.second).is_event();
  };
  if (std::ranges::adjacent_find(threads_, are_lookalikes) != threads_.end()) ++merged_;
  return true;
}

} // namespace tracecount
