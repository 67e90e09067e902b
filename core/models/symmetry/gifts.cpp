#include "core/models/symmetry/gifts.hpp"

namespace tracecount {

Gifts::Word Gifts::word_of(const Automaton& automaton, Value value) {
  const auto word = static_cast<std::uint64_t>(value);
  const Block* block = automaton.blocks().at(Address{word % (2 * kBlocksStart)});
  if (block == nullptr || is_one_of(block->storage, Storage::Shadow, Storage::ThreadLocal)) return {{}, word};
  const Name name{block->owner, block->number};
  Uses& uses = blocks_.try_emplace(name, Uses{*block}).first->second;
  uses.varies |= uses.block != *block;
  return {name, word - raw(block->start)};
}

void Gifts::note_state(Automaton& automaton, StateId state) {
  const Action action = automaton.action(state);
  if (!action.is_access() && action.kind != ActionKind::Spawn) return;
  const ThreadState& thread = automaton.inspect(state);
  const Word operand = word_of(automaton, action.operand);
  if (action.kind == ActionKind::Spawn) {
    const Handover handover{{thread.name, thread.allocations, thread.kin.children}, operand};
    const auto [known, is_new] = handovers_.try_emplace(automaton.name(action.other), handover);
    known->second.varies |= !is_new;
    return;
  }
  const Word target = word_of(automaton, static_cast<Value>(automaton.address(action.location)));
  Cell& cell = cells_.grow_to(action.location);
  cell.is_shared |= !is_one_of(std::exchange(cell.user, thread.name), ThreadName::None, thread.name);
  cell.block = target.block;
  const auto note_holder = [&](const Word& word) {
    if (word.block && action.may_write()) blocks_.at(*word.block).holders.insert(action.location);
  };
  note_holder(operand);
  if (action.bits == kPairBits)
    for (const std::uint64_t half : {pair_of(action.operand).low, pair_of(action.operand).high})
      note_holder(word_of(automaton, static_cast<Value>(half)));
  if (!target.block) return;
  Uses& uses = blocks_.at(*target.block);
  if (thread.name != uses.block.owner) {
    uses.guests.insert(thread.name);
    return;
  }
  uses.children = std::max(uses.children, thread.kin.children);
  if (action.may_write() && uses.guests.size() < 2)
    uses.writes.push_back({target.rest, operand, action.atomic, action.bits});
}

void Gifts::note_step(Automaton& automaton, Automaton::Step step) {
  std::uint8_t& steps = steps_from_.grow_to(step.from);
  if (step.to == automaton.action(step.from).child || steps == 2 || ++steps != 2) return;
  const ThreadState& thread = automaton.inspect(step.from);
  forks_.insert({thread.name, thread.allocations, thread.kin.children});
}

bool Gifts::is_left_to(ThreadName child, const Uses& uses) const {
  return !uses.varies && uses.children <= handovers_.at(child).parent.children &&
         std::ranges::all_of(uses.guests, [&](ThreadName guest) { return guest == child; });
}

std::vector<std::uint32_t> Gifts::find_for(ThreadName child) const {
  const Handover& handover = handovers_.at(child);
  std::vector<std::uint32_t> numbers;
  for (const auto& [name, uses] : blocks_)
    if (name.first == handover.parent.thread && (!uses.guests.empty() || name == handover.argument.block) &&
        is_left_to(child, uses))
      numbers.push_back(name.second);
  const auto is_argument = [&](std::uint32_t number) {
    return handover.argument.block == Name{handover.parent.thread, number};
  };
  const auto shares_argument = [&](const auto& other) {
    return other.first != child && other.second.argument.block == handover.argument.block;
  };
  return std::ranges::any_of(numbers, is_argument) && std::ranges::none_of(handovers_, shares_argument)
             ? numbers
             : std::vector<std::uint32_t>();
}

bool Gifts::is_gift(const AlikeGroup& group, Location cell) const {
  const std::optional<Name>& block = cells_[cell].block;
  return block && group.find_gift(block->first, block->second);
}

std::optional<Block> Gifts::block_of(ThreadName owner, std::uint32_t number) const {
  const auto known = blocks_.find({owner, number});
  return known == blocks_.end() || known->second.varies ? std::nullopt : std::optional(known->second.block);
}

std::optional<std::vector<Gifts::Write>> Gifts::contents(const AlikeGroup& group, std::size_t thread) const {
  const auto gift_of = [&](const std::optional<Name>& block) {
    return block ? group.find_gift(block->first, block->second) : std::nullopt;
  };
  const auto is_safe = [&](Location holder) {
    const auto gift = gift_of(cells_[holder].block);
    return gift ? gift->first == thread : !cells_[holder].is_shared;
  };
  std::vector<Write> all{{.word = handovers_.at(group.names[thread]).argument}};
  for (const std::uint32_t number : group.gifts[thread]) {
    const auto known = blocks_.find({group.parent, number});
    if (known == blocks_.end() || !is_left_to(group.names[thread], known->second) ||
        !std::ranges::all_of(known->second.holders, is_safe))
      return std::nullopt;
    all.push_back({known->second.block.size, {{}, raw(known->second.block.storage)}});
    all.insert(all.end(), known->second.writes.begin(), known->second.writes.end());
  }
  for (Write& write : all)
    if (const auto gift = gift_of(write.word.block)) {
      if (gift->first != thread) return std::nullopt;
      write.word.block = {group.parent, group.gifts.front()[gift->second]};
    }
  return all;
}

bool Gifts::start_alike(const AlikeGroup& group) const {
  std::uint32_t first_block = ~0U;
  std::uint32_t last_child = 0;
  for (std::size_t thread = 0; thread < group.names.size(); ++thread) {
    const Handover& handover = handovers_.at(group.names[thread]);
    if (handover.varies || group.gifts[thread].empty() ||
        group.gifts[thread].size() != group.gifts.front().size())
      return false;
    first_block = std::min(first_block, group.gifts[thread].front());
    last_child = std::max(last_child, handover.parent.children);
  }
  const auto is_between = [&](const Progress& fork) {
    return fork.thread == group.parent && fork.allocations >= first_block && fork.children <= last_child;
  };
  const std::optional<std::vector<Write>> first = contents(group, 0);
  for (std::size_t thread = 1; thread < group.names.size(); ++thread)
    if (contents(group, thread) != first) return false;
  return first && std::ranges::none_of(forks_, is_between);
}

} // namespace tracecount
