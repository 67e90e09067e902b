// What a paused thread does next.
#pragma once

#include "core/program/address.hpp"
#include "core/program/values/arithmetic.hpp"
#include "core/program/values/pairs.hpp"

#include <algorithm>

namespace tracecount {

// A Automaton hands out these numbers as it meets things, so no result may depend on their order.
enum class StateId : std::uint32_t { Absent }; ///< Absent: not spawned yet
enum class ThreadId : std::uint16_t { None = 0xFFFF };
enum class Location : std::uint32_t { None = ~0U };

/// Which of a step's alternatives is taken, from 0. Most steps have only one.
enum class Option : std::uint16_t { First };
inline constexpr std::uint64_t kMostOptions = 65'536;

/// One step of a run.
struct Turn {
  ThreadId thread = ThreadId::None;
  Option option = Option::First;

  bool operator==(const Turn&) const = default;
};

enum class ActionKind : std::uint8_t {
  Read,
  Write,
  Update,
  Fence,
  Choose, ///< one of `operand` numbers from `expected` on; the step is given its Option
  Spawn,
  Join,
  JoinAll,
  // The thread makes no further event.
  Absent,
  Ended,
  Exited,
  Blocked,  ///< by a false assumption, or after a round of a spin loop that another run does without
  Spinning, ///< the same, and it may go on so for ever (outcome.hpp)
  Cut,      ///< by the loop bound
  Failed,
};

/// What a cell of a block holds until it is first written, if reading that is a bug. No value of fewer than
/// 64 bits looks like it.
inline constexpr Value kUninitialised = 0x5EED'0BAD'C0DE'F00D;

/// The result of a Blocked thread whose idle round has seen a value being overwritten.
inline constexpr Value kOvertaken = 1;

struct Action {
  ActionKind kind = ActionKind::Absent;
  Atomic atomic = Atomic::None;
  MemoryOrder order : 3 = MemoryOrder::Relaxed;
  MemoryOrder failure_order : 3 = MemoryOrder::Relaxed;
  bool uses_value : 1 = false;   ///< whether the value read can change anything
  bool ends_process : 1 = false; ///< the thread is `main`, and has returned
  bool has_failed : 1 = false;
  bool is_whim : 1 = false;
  bool rehearses : 1 = false;
  std::uint8_t bits = 64;
  std::uint8_t cell_bits = 64;     ///< more than `bits` if the access is to a part of its cell
  std::uint8_t shift = 0;          ///< the bits of the cell below that part
  ThreadId other = ThreadId::None; ///< spawned or joined
  Location location = Location::None;
  StateId child = StateId::Absent; ///< the first state of the spawned thread
  Value operand = 0;               ///< also the result of an ended thread
  Value expected = 0;

  [[nodiscard]] bool is_access() const { return kind <= ActionKind::Update; }
  [[nodiscard]] bool reads() const { return is_one_of(kind, ActionKind::Read, ActionKind::Update); }
  [[nodiscard]] bool is_event() const { return kind <= ActionKind::JoinAll; }
  [[nodiscard]] std::size_t options() const {
    return kind == ActionKind::Choose ? static_cast<std::size_t>(operand) : 1;
  }
  /// Whether the thread has stopped in a way that keeps its run from being counted, but is no fault.
  [[nodiscard]] bool has_given_up() const {
    return is_one_of(kind, ActionKind::Blocked, ActionKind::Spinning);
  }
  [[nodiscard]] bool is_overtaken() const { return kind == ActionKind::Blocked && operand == kOvertaken; }
  /// Whether it writes or not.
  [[nodiscard]] bool is_seq_cst() const {
    return order == MemoryOrder::SeqCst &&
           (atomic != Atomic::CompareExchange || failure_order == MemoryOrder::SeqCst);
  }
  /// An atomic access that never waits, and that may leave its cell alone.
  [[nodiscard]] bool may_peek() const {
    return order != MemoryOrder::NonAtomic && (kind == ActionKind::Read || atomic == Atomic::CompareExchange);
  }
  [[nodiscard]] bool is_partial() const { return bits != cell_bits; }
  /// What the access sees of a cell that holds `value`.
  [[nodiscard]] Value part_of(Value value) const {
    if (!is_partial() || value == kUninitialised) return value;
    return cell_bits == kPairBits ? part_of_pair(value, shift, bits)
                                  : wrap(static_cast<std::uint64_t>(value) >> shift, bits);
  }
  [[nodiscard]] bool may_write() const {
    return kind == ActionKind::Write || (kind == ActionKind::Update && atomic != Atomic::AwaitAbove);
  }
};

struct Effect {
  enum class Kind : std::uint8_t { Waits, Reads, Writes } kind;
  Value written = 0;

  [[nodiscard]] bool waits() const { return kind == Kind::Waits; }
  [[nodiscard]] bool writes() const { return kind == Kind::Writes; }
};

/// What an access does to the bits that it sees, which are `old`.
inline Effect effect_on_part(const Action& action, Value old) {
  constexpr Effect kReads{Effect::Kind::Reads};
  constexpr Effect kWaits{Effect::Kind::Waits};
  const auto writes = [](Value value) { return Effect{Effect::Kind::Writes, value}; };
  if (action.kind == ActionKind::Read) return kReads;
  if (action.kind == ActionKind::Write) return writes(action.operand);
  const bool is_no_lock = old == kDestroyedMutex || old == kUninitialised;
  const auto x = static_cast<std::uint64_t>(old);
  const auto y = static_cast<std::uint64_t>(action.operand);
  switch (action.atomic) {
  case Atomic::Elapse:
  case Atomic::Add: return writes(wrap(x + y, action.bits));
  case Atomic::Sub: return writes(wrap(x - y, action.bits));
  case Atomic::And: return writes(old & action.operand);
  case Atomic::Or: return writes(old | action.operand);
  case Atomic::Xor: return writes(old ^ action.operand);
  case Atomic::Nand: return writes(~(old & action.operand));
  case Atomic::Negate: return writes(wrap(-x, action.bits));
  case Atomic::OnPair:
    return writes(update_of_pair(static_cast<Atomic>(action.expected), old, action.operand));
  case Atomic::Min: return writes(std::min(old, action.operand));
  case Atomic::Max: return writes(std::max(old, action.operand));
  case Atomic::UMin: return writes(x < y ? old : action.operand);
  case Atomic::UMax: return writes(x > y ? old : action.operand);
  case Atomic::CompareExchange: return old == action.expected ? writes(action.operand) : kReads;
  case Atomic::Lock: return old == 0 ? writes(1) : is_no_lock ? kReads : kWaits;
  case Atomic::TryLock: return old == 0 ? writes(1) : kReads;
  case Atomic::AwaitAbove: return old > action.operand ? kReads : kWaits;
  case Atomic::SemaphoreWait: return old > 0 ? writes(old - 1) : kWaits;
  case Atomic::TrySemaphoreWait: return old > 0 ? writes(old - 1) : kReads;
  case Atomic::ReadLock: return old >= 0 ? writes(old + 1) : kWaits;
  case Atomic::WriteLock: return old == 0 ? writes(-1) : is_no_lock ? kReads : kWaits;
  case Atomic::TryReadLock: return old >= 0 ? writes(old + 1) : kReads;
  case Atomic::TryWriteLock: return old == 0 ? writes(-1) : kReads;
  case Atomic::RwUnlock: return writes(old > 0 ? old - 1 : 0);
  default: return writes(action.operand);
  }
}

/// What an access does to a cell that holds `old`.
inline Effect effect_of(const Action& action, Value old) {
  if (!action.is_partial()) [[likely]]
    return effect_on_part(action, old);
  Effect effect = effect_on_part(action, action.part_of(old));
  if (action.cell_bits == kPairBits) {
    if (effect.writes()) effect.written = pair_with_part(old, action.shift, action.bits, effect.written);
    return effect;
  }
  const std::uint64_t others =
      old == kUninitialised ? 0
                            : static_cast<std::uint64_t>(old) & ~(low_bits(-1, action.bits) << action.shift);
  effect.written = wrap(others | low_bits(effect.written, action.bits) << action.shift, action.cell_bits);
  return effect;
}

} // namespace tracecount
