// What C and C++ leave undefined, and `Op::Check` looks for. A user may tolerate each.
#pragma once

#include "core/program/values/arithmetic.hpp"

namespace tracecount {

/// What must hold of the operands a and b. Checkpoints store the numbers.
enum class Check : std::uint8_t {
  Sum, ///< these three fit in a signed integer of `bits` bits
  Difference,
  Product,
  Shift,   ///< a is less than `bits`
  Index,   ///< a is one of an array of b elements
  Apart,   ///< two stretches of b bytes, whose starts differ by a, are the same or do not overlap
  Written, ///< these two say so with an a other than 0
  Alive,
  Status, ///< a process with the exit status a has succeeded
};

constexpr bool is_of_arithmetic(Check check) { return check <= Check::Shift; }

inline bool passes(Check check, unsigned bits, Value a, Value b) {
  Value exact = 0;
  const auto fits = [&] { return exact == wrap(static_cast<std::uint64_t>(exact), bits); };
  const auto size = static_cast<std::uint64_t>(a);
  switch (check) {
  case Check::Sum: return !__builtin_add_overflow(a, b, &exact) && fits();
  case Check::Difference: return !__builtin_sub_overflow(a, b, &exact) && fits();
  case Check::Product: return !__builtin_mul_overflow(a, b, &exact) && fits();
  case Check::Shift: return size < bits;
  case Check::Index: return a >= 0 && a < b;
  case Check::Apart: return a == 0 || std::min(size, -size) >= static_cast<std::uint64_t>(b);
  case Check::Written:
  case Check::Alive: return a != 0;
  case Check::Status: break;
  }
  return size % 256 == 0;
}

/// The cause, and then how to let such a failure pass.
std::string tolerable_failure(std::string_view cause, Tolerable kind);
std::string failure_of(Check check, unsigned bits, Value a, Value b);
/// Without that advice.
std::string cause_in(const std::string& failure);

} // namespace tracecount
