// An order of the variables that keeps few of them waiting for their neighbours at any time.
#pragma once

#include "tracecount/formula.hpp"

namespace tracecount {

/// Always takes next the variable that does most to finish those before it. Takes close to linear time.
std::vector<Variable> order_along_a_line(const XorFormula& formula);

} // namespace tracecount
