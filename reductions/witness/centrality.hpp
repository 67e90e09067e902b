// Which variables cut a formula into parts soonest.
#pragma once

#include "reductions/formulas/xor_formula.hpp"

namespace tracecount {

/// A bonus for each variable, on the scale of its number of lines. It is the larger the nearer the variable
/// is to the middle of a tree decomposition, and the narrower that is (Korhonen and Järvisalo 2021).
IdVector<Variable, double> centrality_of_variables(const XorFormula& formula);

} // namespace tracecount
