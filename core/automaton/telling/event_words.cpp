// An event in words, with the source's names.
#include "core/automaton/runs/witness.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// Empty if the word points to nothing. Lock-free code keeps tags above an address, and in its lowest bits.
std::string describe_pointer(const Automaton& automaton, std::uint64_t word) {
  constexpr unsigned kAddressBits = 48;
  const Bytecode& program = automaton.program();
  const Address address{low_bits(static_cast<Value>(word), kAddressBits)};
  const std::string tag = word >> kAddressBits == 0 ? "" : fmt::format(" (tag {})", word >> kAddressBits);
  if (const std::optional<FunctionId> function = function_at(program, static_cast<Value>(word));
      function && program.functions[*function].address_taken && !program.functions[*function].name.empty())
    return '&' + program.functions[*function].name;
  if (!global_at(program, address) && automaton.blocks().at(address) == nullptr) return "";
  const std::string whole = automaton.blocks().describe(address, PathEnd::Object);
  const std::uint64_t low = word % 4;
  const std::string aligned = automaton.blocks().describe(Address{raw(address) - low}, PathEnd::Object);
  // An offset that no field explains is a tag.
  const bool has_low_tag =
      low != 0 && whole.ends_with(fmt::format("+{}", low)) && aligned.find('+') == std::string::npos;
  return '&' + (has_low_tag ? fmt::format("{} | {}", aligned, low) : whole) + tag;
}

std::string describe_value(const Automaton& automaton, unsigned bits, Value value) {
  if (value == kUninitialised && automaton.program().finds_uninitialised) return "(never written)";
  if (bits == kPairBits)
    return fmt::format("{{{}, {}}}", describe_value(automaton, 64, part_of_pair(value, 0, 64)),
                       describe_value(automaton, 64, part_of_pair(value, 64, 64)));
  if (automaton.program().threads_have_names && bits == 64)
    if (std::string pointer = describe_pointer(automaton, static_cast<std::uint64_t>(value));
        !pointer.empty())
      return pointer;
  return std::to_string(value);
}

} // namespace

std::string describe_event(const Automaton& automaton, const Action& action, Value read) {
  switch (action.kind) {
  case ActionKind::Fence: return fmt::format("fence {}", name_in(kMemoryOrders, MemoryOrder{action.order}));
  case ActionKind::Choose: return fmt::format("choose {}", action.expected + read);
  case ActionKind::Spawn: return "spawn " + automaton.display_name(action.other);
  case ActionKind::Join: return "join " + automaton.display_name(action.other);
  case ActionKind::JoinAll: return "join all";
  default: break;
  }
  const std::string cell =
      automaton.blocks().describe(automaton.address(action.location) + action.shift / 8U);
  const Effect effect = effect_of(action, read);
  if (const Block* block = automaton.blocks().at(automaton.address(action.location));
      block != nullptr && block->freed_flag() == automaton.address(action.location)) {
    const char* verb = !effect.writes() ? "use " : effect.written == Block::kFreed ? "free " : "allocate ";
    return verb + automaton.blocks().describe(block->start, PathEnd::Object);
  }
  switch (action.atomic) {
  case Atomic::Lock:
  case Atomic::WriteLock: return "lock " + cell;
  case Atomic::ReadLock: return "read-lock " + cell;
  case Atomic::TryLock:
  case Atomic::TryReadLock:
  case Atomic::TryWriteLock: return (effect.writes() ? "trylock " : "failed trylock ") + cell;
  case Atomic::Unlock:
  case Atomic::RwUnlock: return "unlock " + cell;
  case Atomic::SemaphoreWait: return "take from " + cell;
  case Atomic::Elapse: return fmt::format("let {} ns pass", action.operand);
  case Atomic::AwaitAbove: return "await " + cell;
  default: break;
  }
  const auto show = [&](Value value) {
    return describe_value(automaton, action.bits, action.part_of(value));
  };
  if (action.kind == ActionKind::Write) return fmt::format("write {} = {}", cell, show(effect.written));
  if (effect.writes()) return fmt::format("update {} = {} -> {}", cell, show(read), show(effect.written));
  return fmt::format("read {} = {}", cell, show(read));
}

} // namespace tracecount
