#include "core/machine/spin.hpp"

namespace tracecount::spin {
namespace {

/// A spin register: 0 after an effect, else these fields.
struct Round {
  static constexpr std::uint64_t kIdle = 1;
  static constexpr std::uint64_t kReadPrivate = 2;
  static constexpr std::uint64_t kLocked = 4;
  static constexpr unsigned kHeldShift = 3;
  static constexpr unsigned kMemoryShift = 32;

  std::uint64_t bits;

  [[nodiscard]] std::size_t held() const { return static_cast<std::uint32_t>(bits) >> kHeldShift; }
  [[nodiscard]] std::uint64_t memory_used() const { return bits >> kMemoryShift; }
};

/// `change(round, reg)` edits each open round; `reg` is None outside the innermost frame.
template <class Change> void for_each_round(const Bytecode& program, ThreadState& thread, Change change) {
  for (const Frame& frame : thread.frames)
    for (const Register reg : program.functions[frame.function].spin_registers) {
      Value& slot = thread.registers[frame.base + raw(reg)];
      Round round{static_cast<std::uint64_t>(slot)};
      if (slot != 0) change(round, &frame == &thread.frames.back() ? reg : Register::None);
      slot = static_cast<Value>(round.bits);
    }
}

std::optional<Block> private_block(const ThreadState& thread, Address address) {
  const std::optional<Block> block = block_at(address);
  return block && block->owner == thread.name && block->position >= thread.published ? block : std::nullopt;
}

} // namespace

Value fresh_round(const ThreadState& thread) {
  return static_cast<Value>(Round::kIdle | thread.held.size() << Round::kHeldShift |
                            thread.memory_used << Round::kMemoryShift);
}

bool was_idle(const ThreadState& thread, Value round) {
  return round != 0 && Round{static_cast<std::uint64_t>(round)}.held() == thread.held.size();
}

void note_read(const Bytecode& program, ThreadState& thread, Address address) {
  const std::optional<Block> block = private_block(thread, address);
  if (!block || address == block->freed_flag()) return;
  for_each_round(program, thread, [&](Round& round, Register) {
    if (block->position < round.memory_used()) round.bits |= Round::kReadPrivate;
  });
}

void note_write(const Bytecode& program, ThreadState& thread, Address address, Value value,
                Register repeated_in) {
  const std::optional<Block> block = private_block(thread, address);
  if (!block) note_escape(thread, value);
  for_each_round(program, thread, [&](Round& round, Register reg) {
    const bool repeated =
        reg != Register::None && reg == repeated_in && (round.bits & Round::kReadPrivate) == 0;
    if (!block || (block->position < round.memory_used() && !repeated)) round.bits = 0;
  });
}

void note_lock(const Bytecode& program, ThreadState& thread) {
  for_each_round(program, thread, [](Round& round, Register) {
    round.bits = (round.bits & Round::kLocked) == 0 ? round.bits | Round::kLocked : 0;
  });
}

void note_unlock(const Bytecode& program, ThreadState& thread, std::size_t index) {
  for_each_round(program, thread, [&](Round& round, Register) {
    if (index < round.held()) round.bits = 0;
  });
}

void note_effect(const Bytecode& program, ThreadState& thread) {
  for_each_round(program, thread, [](Round& round, Register) { round.bits = 0; });
}

void note_escape(ThreadState& thread, Value value) {
  if (private_block(thread, static_cast<Address>(value))) thread.published = thread.memory_used;
}

} // namespace tracecount::spin
