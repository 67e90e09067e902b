// A projection that determines the other variables changes no count, and so needs no other reduction.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

/// A variable in which two models differ that agree on the projection. Throws LimitReached at the deadline,
/// and InputError if the projection has a variable that is not there.
std::optional<Variable> undetermined_variable(const XorFormula& formula, const Deadline& deadline);

} // namespace tracecount
