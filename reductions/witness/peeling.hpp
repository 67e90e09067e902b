// The model counter's own way with circuits. A variable is *peeled* if, whatever the others are, exactly one
// of its values meets all its lines. Those lines then say nothing about the others, and go with it.
//
// The programs take out gates too, but by resolution. This goes through the cases, and shares no code with
// that.
#pragma once

#include "reductions/formulas/xor_formula.hpp"

#include <functional>

namespace tracecount {

/// Peels for as long as it can, of the variables that it `may_peel`. Gives them. Precondition: the formula is
/// tidy.
std::vector<Variable> peel(XorFormula& formula, const std::function<bool(Variable)>& may_peel);

} // namespace tracecount
