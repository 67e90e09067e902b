// A literal as an index, for the loops that propagate.
#pragma once

#include "core/support/ids.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

/// Twice the variable, plus 1 if it is negated.
enum class Code : std::uint32_t { None };
using Codes = std::vector<Code>;

constexpr Code code_of(Literal literal) {
  return make_id<Code>(2 * raw(literal.variable) + (literal.positive ? 0 : 1));
}
constexpr Code positive(Variable variable) { return make_id<Code>(2 * raw(variable)); }
constexpr Variable variable_of(Code code) { return make_id<Variable>(raw(code) / 2); }
constexpr bool is_positive(Code code) { return raw(code) % 2 == 0; }
constexpr Literal literal_of(Code code) { return {variable_of(code), is_positive(code)}; }
constexpr Code operator~(Code code) { return make_id<Code>(raw(code) ^ 1U); }
constexpr std::size_t codes_for(std::uint32_t variables) { return 2 * (std::size_t{variables} + 1); }

enum class Truth : std::uint8_t { Unset, False, True };

} // namespace tracecount
