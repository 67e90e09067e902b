#include "core/automaton/runs/leaks.hpp"

#include <set>

namespace tracecount {
namespace {

class Marking {
public:
  Marking(const Automaton& automaton, const std::function<Value(Location)>& final_value)
      : automaton_(automaton), final_value_(final_value) {}

  [[nodiscard]] Value life_of(const Block& block) const {
    const Location flag = automaton_.location_at(block.freed_flag());
    return flag == Location::None ? 0 : final_value_(flag);
  }

  void follow(Value word) {
    const Block* block =
        automaton_.blocks().at(Address{static_cast<std::uint64_t>(word) % (2 * kBlocksStart)});
    if (block != nullptr && life_of(*block) != Block::kFreed && reached_.insert(block).second)
      open_.push_back(block);
  }

  /// A pointer is one cell or half of one, or lies in the pieces of an aligned word.
  void scan(Address start, Address end) {
    std::map<std::uint64_t, std::uint64_t> words;
    const auto& cells = automaton_.locations();
    for (auto cell = cells.lower_bound(start); cell != cells.end() && cell->first < end; ++cell) {
      const Value value = final_value_(cell->second);
      const unsigned bytes = automaton_.bytes_of(cell->second);
      if (8 * bytes == kPairBits)
        for (const unsigned shift : {0U, 64U}) follow(part_of_pair(value, shift, 64));
      else if (bytes == sizeof value)
        follow(value);
      else
        words[raw(cell->first) / 8] |= low_bits(value, 8 * bytes) << (8 * (raw(cell->first) % 8));
    }
    for (const auto& [place, word] : words) follow(static_cast<Value>(word));
  }

  void finish() {
    while (!open_.empty()) {
      const Block* block = open_.back();
      open_.pop_back();
      scan(block->start, block->start + block->size);
    }
  }

  [[nodiscard]] bool has_reached(const Block* block) const { return reached_.contains(block); }

private:
  const Automaton& automaton_;
  const std::function<Value(Location)>& final_value_;
  std::set<const Block*> reached_;
  std::vector<const Block*> open_;
};

} // namespace

const Block* find_leak(Automaton& automaton, const std::function<StateId(ThreadId)>& state_of,
                       const std::function<Value(Location)>& final_value) {
  Marking marking(automaton, final_value);
  std::set<ThreadName> owners_of_roots{automaton.name(ThreadId{})};
  for (const ThreadId thread : automaton.threads()) {
    if (is_one_of(automaton.action(state_of(thread)).kind, ActionKind::Absent, ActionKind::Ended)) continue;
    owners_of_roots.insert(automaton.name(thread));
    for (const Value word : automaton.inspect(state_of(thread)).runtime.pinned) marking.follow(word);
  }
  std::vector<const Block*> allocated;
  const auto& cells = automaton.locations();
  for (auto cell = cells.lower_bound(Address{kMappingsStart}); cell != cells.end();) {
    const Block& block = *automaton.blocks().at(cell->first);
    if (block.is_on_heap() && marking.life_of(block) == Block::kAllocated) allocated.push_back(&block);
    if (block.storage == Storage::Mapped ||
        (block.storage == Storage::ThreadLocal && owners_of_roots.contains(block.owner)))
      marking.follow(static_cast<Value>(block.start));
    cell = cells.upper_bound(block.freed_flag());
  }
  if (allocated.empty()) return nullptr;
  marking.scan(Address{}, Address{kMappingsStart});
  marking.finish();
  std::erase_if(allocated, [&](const Block* block) { return marking.has_reached(block); });
  return allocated.empty() ? nullptr : std::ranges::min(allocated, {}, [](const Block* block) {
    return std::pair(block->owner, block->number);
  });
}

} // namespace tracecount
