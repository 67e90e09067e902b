#pragma once

#include "reductions/formulas/literal_code.hpp"

#include <boost/range/adaptor/transformed.hpp>
#include <boost/range/irange.hpp>

#include <algorithm>

namespace tracecount {

inline constexpr std::size_t kLongestExpandedXor = 12; ///< which makes 2,048 clauses

/// Throws InputError for a variable outside the formula's range.
void require_variables_in_range(const XorFormula& formula);

/// The same formula in clauses alone. Throws InputError for a line longer than kLongestExpandedXor.
Formula expand_xors(const XorFormula& formula);

/// The same formula, in which each line is sorted and has no variable twice. A line that always holds is
/// gone, and one that never does is the empty clause. In an XOR line only the first literal may be negative.
XorFormula tidied(XorFormula formula);

/// A variable whose entry is None stays as it is.
void replace_variables(XorFormula& formula, const IdVector<Variable, Code>& replacements);

inline bool has_empty_clause(const XorFormula& formula) {
  return std::ranges::any_of(formula.clauses, &Clause::empty);
}

/// From 1 up.
inline auto variables_up_to(std::size_t last) {
  return boost::adaptors::transform(boost::irange<std::size_t>(1, last + 1), make_id<Variable>);
}

/// As DIMACS writes it.
inline std::int64_t to_integer(Literal literal) {
  return static_cast<std::int64_t>(literal.variable) * (literal.positive ? 1 : -1);
}

} // namespace tracecount
