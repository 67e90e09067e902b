#include "core/models/symmetry/renaming.hpp"

namespace tracecount {

Renaming::Renaming(const AlikeGroup& group, std::size_t threads, const Gifts& gifts) {
  for (std::size_t thread = 0; thread < threads; ++thread) {
    const std::size_t next = (thread + 1) % threads;
    names_[group.names[thread]] = group.names[next];
    for (std::size_t gift = 0; !group.gifts.empty() && gift < group.gifts[thread].size(); ++gift)
      gifts_[gifts.block_of(group.parent, group.gifts[thread][gift]).value().start] =
          gifts.block_of(group.parent, group.gifts[next][gift]).value();
  }
}

void Renaming::look_as(StateId state) {
  renames_gifts_ = !gifts_.empty() && names_.contains(automaton_->inspect(state).name);
}

ThreadName Renaming::renamed(ThreadName name) const { return names_.contains(name) ? names_.at(name) : name; }

// The bits above an address may hold a tag. A shadow's key is a word too.
Value Renaming::renamed_word(Value word) {
  const Address address{static_cast<std::uint64_t>(word) % (2 * kBlocksStart)};
  const Block* block = automaton_->blocks().at(address);
  if (block == nullptr) return word;
  Block moved = *block;
  moved.owner = renamed(block->owner);
  if (renames_gifts_ && gifts_.contains(block->start)) moved = gifts_.at(block->start);
  if (block->storage == Storage::Shadow) {
    const auto key = static_cast<std::uint64_t>(renamed_word(static_cast<Value>(block->key())));
    moved.owner = static_cast<ThreadName>(key >> 32U);
    moved.number = static_cast<std::uint32_t>(key);
  }
  return static_cast<Value>(static_cast<std::uint64_t>(word) - raw(block->start) +
                            raw(partners_->place(moved)));
}

Value Renaming::renamed(const Action& action, Value value) {
  if (action.cell_bits != kPairBits) return renamed_word(value);
  const auto rename = [&](std::uint64_t word) {
    return static_cast<std::uint64_t>(renamed_word(static_cast<Value>(word)));
  };
  const Pair words = pair_of(value);
  return value == kUninitialised ? value : handle_of({rename(words.low), rename(words.high)});
}

bool Renaming::pair(StateId state, StateId partner) {
  Known& known = known_.grow_to(state);
  if (std::ranges::count(known.partners, partner) != 0) return true;
  known.partners.push_back(partner);
  for (const std::size_t step : known.steps) tasks_.push_back({step, partner});
  const auto form = [](const Request& it, Value address) {
    return std::tuple(it.action.kind, it.action.atomic, MemoryOrder{it.action.order}, it.action.bits,
                      it.action.options(), it.other, it.function, address);
  };
  look_as(state);
  const Request own = automaton_->request(state);
  const Request theirs = partners_->request(partner);
  return form(own, renamed_word(static_cast<Value>(own.address))) ==
         form(theirs, static_cast<Value>(theirs.address));
}

bool Renaming::follow(Automaton::Step step, StateId partner) {
  const Action own = automaton_->action(step.from);
  const Action theirs = partners_->action(partner);
  if (own.kind == ActionKind::Spawn && step.to == own.child) {
    const Request spawn = partners_->request(partner);
    look_as(step.to);
    const Value argument = renames_gifts_ ? renamed_word(own.operand) : theirs.operand;
    return pair(step.to, partners_->first_state(renamed(spawn.other), spawn.function, {&argument, 1}));
  }
  look_as(step.from);
  const Value read = renamed(own, step.read);
  if (own.is_access()) {
    const Effect done = effect_of(own, step.read);
    const Effect mirrored = effect_of(theirs, read);
    if (done.kind != mirrored.kind || (done.writes() && renamed(own, done.written) != mirrored.written))
      return false;
  }
  const std::optional<StateId> next = partners_->try_next(partner, read);
  return next && pair(step.to, *next);
}

std::string Renaming::catch_up(Automaton& automaton, Automaton& partners) {
  automaton_ = &automaton;
  partners_ = &partners;
  if (known_.empty()) {
    for (ThreadId thread{}; automaton.starts().has(thread); thread = make_id<ThreadId>(raw(thread) + 1))
      pair(automaton.starts()[thread], partners.starts()[thread]);
  }
  for (; steps_seen_ < automaton.steps().size(); ++steps_seen_) {
    Known& from = known_.grow_to(automaton.steps()[steps_seen_].from);
    from.steps.push_back(steps_seen_);
    for (const StateId partner : from.partners) tasks_.push_back({steps_seen_, partner});
  }
  while (!tasks_.empty()) {
    const Task task = tasks_.back();
    tasks_.pop_back();
    if (const Automaton::Step step = automaton.steps()[task.step]; !follow(step, task.partner))
      return automaton.where(step.from);
  }
  return {};
}

} // namespace tracecount
