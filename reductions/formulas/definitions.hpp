// Telling from its clauses alone that a variable is a function of others.
#pragma once

#include "reductions/formulas/literal_code.hpp"

namespace tracecount {

/// `sides` are clauses of one variable, each without that variable. If they cannot all hold, then in each
/// model one of the clauses rests on the variable alone, and the others fix its value. It looks for that with
/// a fixed effort, and adds what it has spent to `work`.
bool cannot_all_hold(std::vector<Codes> sides, std::uint64_t& work);

} // namespace tracecount
