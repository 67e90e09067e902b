// The meaning of the bytecode's arithmetic, shared by the interpreter and by constant folding.
#pragma once

#include "core/program/address.hpp"

#include <optional>

namespace tracecount {

constexpr std::uint64_t low_bits(Value value, unsigned bits) {
  const auto wide = static_cast<std::uint64_t>(value);
  return bits >= 64 ? wide : wide & ((std::uint64_t{1} << bits) - 1);
}

constexpr Value wrap(std::uint64_t value, unsigned bits) {
  if (bits == 1) return static_cast<Value>(value & 1U);
  return static_cast<Value>(value << (64 - bits)) >> (64 - bits);
}

/// Empty for a division by zero.
[[gnu::always_inline]] constexpr std::optional<Value> compute(Op op, unsigned bits, Value a, Value b,
                                                              Value c = 0) {
  const auto x = static_cast<std::uint64_t>(a);
  const auto y = static_cast<std::uint64_t>(b);
  if (divides(op) && b == 0) return std::nullopt;
  switch (op) {
  case Op::Add: return wrap(x + y, bits);
  case Op::Sub: return wrap(x - y, bits);
  case Op::Mul: return wrap(x * y, bits);
  case Op::Div: return b == -1 ? wrap(0 - x, bits) : a / b;
  case Op::Rem: return b == -1 ? 0 : a % b;
  case Op::UDiv: return wrap(low_bits(a, bits) / low_bits(b, bits), bits);
  case Op::URem: return wrap(low_bits(a, bits) % low_bits(b, bits), bits);
  case Op::And: return a & b;
  case Op::Or: return a | b;
  case Op::Xor: return a ^ b;
  case Op::Shl: return wrap(x << (y % bits), bits);
  case Op::LShr: return wrap(low_bits(a, bits) >> (y % bits), bits);
  case Op::AShr: return a >> (y % bits);
  case Op::Eq: return a == b ? 1 : 0;
  case Op::Ne: return a != b ? 1 : 0;
  case Op::Lt: return a < b ? 1 : 0;
  case Op::Le: return a <= b ? 1 : 0;
  case Op::ULt: return x < y ? 1 : 0;
  case Op::ULe: return x <= y ? 1 : 0;
  case Op::Select: return a != 0 ? b : c;
  case Op::Offset: {
    // Only a step longer than any block can lead from one block to another. Its result is made a wild
    // pointer. Mappings allow such steps, and lie elsewhere.
    const bool leaps =
        y + kLargestBlock > 2 * kLargestBlock && x / kBlocksStart == 1 && (x + y) / kBlocksStart == 1;
    return static_cast<Value>((x + y) | (leaps ? std::uint64_t{1} << 62U : 0));
  }
  case Op::ZeroExtend: return static_cast<Value>(low_bits(a, bits));
  default: return wrap(x, bits);
  }
}

} // namespace tracecount
