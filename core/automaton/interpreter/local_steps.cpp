// The interpreter's inner loop: the instructions that stay within one frame and touch nothing shared.
#include "core/automaton/interpreter/interpreter.hpp"

#include "core/program/values/checks.hpp"
#include "core/program/values/floating.hpp"

#include <fmt/core.h>

#include <bit>

namespace tracecount {
namespace {

/// A handle on a local array: where its cells start among the thread's registers, and how many they are.
struct ArrayHandle {
  std::uint32_t first;
  std::uint32_t size;
};

} // namespace

bool Interpreter::compute_until(std::uint64_t end) {
  Frame& frame = thread_.frames.back();
  Value* const all = thread_.registers.data();
  Value* const own = all + frame.base;
  const Instruction* const code = program_.code.data();
  const Instruction* at = code + raw(frame.pc);
  std::uint64_t work = work_;
  const auto value_of = [own](const Operand& operand) {
    return operand.is_constant() ? operand.value : own[raw(operand.reg)];
  };
  const auto leave_loop = [&] {
    frame.pc = make_id<Pc>(static_cast<std::size_t>(at - code));
    work_ = work;
    return true;
  };
  const auto fail_here = [&](std::string message) { return leave_loop() && fail(std::move(message)); };
  const auto out_of_range = [&](Value index, auto size) {
    return fail_here(fmt::format("index {} is out of range for '{}', which has {} cells", index,
                                 program_.texts[at->text], size));
  };

  for (; work < end; ++work) {
    const Value a = value_of(at->a);
    const Value b = value_of(at->b);
    const auto index = static_cast<std::uint64_t>(b);
    const auto array = std::bit_cast<ArrayHandle>(a);
    Value result = 0;
    switch (at->op) {
    case Op::Nop: break;
    case Op::JumpUnless:
      if (a != 0) break;
      [[fallthrough]];
    case Op::Jump: at = code + raw(at->target); continue;
    case Op::LoopRound:
      if (a == 0 || native_entry(make_id<Pc>(static_cast<std::size_t>(at - code))) != nullptr)
        return leave_loop();
      [[fallthrough]];
    case Op::LoopEnter:
      if (tally_ != nullptr) return leave_loop();
      break;
    case Op::CheckIndex:
      if (a < 0 || a >= b) return out_of_range(a, b);
      break;
    case Op::Check:
      if (const auto check = static_cast<Check>(at->c.value); !passes(check, at->bits, a, b))
        return fail_here(failure_of(check, at->bits, a, b));
      break;
    case Op::NewArray:
      std::fill_n(own + a, b, value_of(at->c));
      result = std::bit_cast<Value>(
          ArrayHandle{static_cast<std::uint32_t>(own + a - all), static_cast<std::uint32_t>(b)});
      work += index / 8;
      break;
    case Op::Cell:
      if (index >= array.size) return out_of_range(b, array.size);
      result = all[array.first + index];
      break;
    case Op::SetCell:
      if (index >= array.size) return out_of_range(b, array.size);
      all[array.first + index] = value_of(at->c);
      break;
    case Op::Entry: {
      const std::vector<Value>& table = program_.tables[static_cast<TableId>(a)];
      if (index >= table.size()) return out_of_range(b, table.size());
      result = table[index];
      break;
    }
    // The commonest arithmetic is named, which saves a second switch.
    case Op::Move: result = *compute(Op::Move, at->bits, a, b); break;
    case Op::Add: result = *compute(Op::Add, at->bits, a, b); break;
    case Op::Sub: result = *compute(Op::Sub, at->bits, a, b); break;
    case Op::Eq: result = *compute(Op::Eq, at->bits, a, b); break;
    case Op::Lt: result = *compute(Op::Lt, at->bits, a, b); break;
    case Op::Ne: result = *compute(Op::Ne, at->bits, a, b); break;
    case Op::Le: result = *compute(Op::Le, at->bits, a, b); break;
    case Op::Mul: result = *compute(Op::Mul, at->bits, a, b); break;
    case Op::MakePair: result = handle_of({static_cast<std::uint64_t>(a), index}); break;
    case Op::HalfOfPair: result = part_of_pair(a, b == 0 ? 0 : 64, 64); break;
    case Op::Float: result = compute_float(static_cast<FloatOp>(at->c.value), at->bits, a, b); break;
    default:
      if (!is_arithmetic(at->op)) return leave_loop();
      const std::optional<Value> computed = compute(at->op, at->bits, a, b, value_of(at->c));
      if (!computed) return fail_here("division by zero");
      result = *computed;
    }
    if (at->result != Register::None) own[raw(at->result)] = result;
    ++at;
  }
  return leave_loop();
}

} // namespace tracecount
