// An order of the variables from a tree decomposition. Once the variables at the top of the tree have their
// values, its branches share no line, and the order finishes one before it begins the next.
#pragma once

#include "tracecount/formula.hpp"

#include <optional>

namespace tracecount {

/// Eliminates the variables by the min-fill rule, after unit propagation. Empty if one of them then has more
/// neighbours than `most_width`, or if it would take more than a fraction of a second.
std::optional<std::vector<Variable>> order_by_elimination(const XorFormula& formula, std::size_t most_width);

} // namespace tracecount
