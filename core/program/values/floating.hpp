// Floating point, as on x86-64. A register holds the bits of a float or a double, or the handle of a long
// double (pairs.hpp).
#pragma once

#include "core/program/bytecode.hpp"
#include <limits>

namespace tracecount {

inline constexpr unsigned kLongDoubleBits = 80;
/// It is computed as this machine does, which must be as x86 does.
inline constexpr bool kHasLongDouble = std::numeric_limits<long double>::digits == 64;

enum class FloatOp : std::uint8_t {
  Add,
  Sub,
  Mul,
  Div,
  Relation, ///< 1 if equal, 2 if greater, 4 if less, 8 if unordered: the bits of LLVM's predicates
  FromSigned,
  FromUnsigned,
  ToSigned, ///< what does not fit gives the least 64-bit number
  ToUnsigned,
  FromOtherWidth, ///< of b bits
  /// The nearest to the unsigned a times ten to the power b. For a long double, a is a pair, whose low word
  /// has the last 19 digits.
  FromDecimal,
  /// One character of a as printf would show it, or 0 past the end. From its low end, b has the conversion's
  /// letter (8 bits), whether it has the flag # (8), its precision plus 1 (16), and the place (32).
  Character,
  FirstOfLibrary, ///< the functions of <math.h> follow
};

/// The function of <math.h> with this name in its form for doubles, if it is covered.
std::optional<FloatOp> math_function(std::string_view name);

/// `bits` is 32, 64 or 80: the width of the floating-point result, or else of the operands.
Value compute_float(FloatOp op, unsigned bits, Value a, Value b);

} // namespace tracecount
