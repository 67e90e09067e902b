#pragma once

#include "core/support/ids.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

inline constexpr std::size_t kLongestExpandedXor = 12; ///< which makes 2,048 clauses

/// Throws InputError for a variable outside the formula's range.
void require_variables_in_range(const XorFormula& formula);

/// The same formula in clauses alone. Throws InputError for a line longer than kLongestExpandedXor.
Formula expand_xors(const XorFormula& formula);

/// As DIMACS writes it.
inline std::int64_t to_integer(Literal literal) {
  return static_cast<std::int64_t>(literal.variable) * (literal.positive ? 1 : -1);
}

} // namespace tracecount
