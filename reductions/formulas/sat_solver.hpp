// What we ask of CryptoMiniSat. It gets the clauses and XOR lines as they stand.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/formula.hpp"

#include <optional>

namespace tracecount {

/// A bound on the solver's work that does not depend on the machine.
enum class Conflicts : std::uint64_t { Unlimited = ~std::uint64_t{0} };

/// Finds the models one by one, and stops at `enough`. Empty if it runs out of conflicts; throws LimitReached
/// at the deadline.
std::optional<std::uint64_t> enumerate_models(const XorFormula& formula, std::uint64_t enough,
                                              Conflicts conflicts, const Deadline& deadline);

/// The value of each variable, from index 1 on; empty if there is no model. Throws LimitReached at the
/// deadline.
std::optional<std::vector<bool>> find_model(const XorFormula& formula, const Deadline& deadline);

inline bool is_satisfiable(const XorFormula& formula, const Deadline& deadline = {}) {
  return find_model(formula, deadline).has_value();
}

} // namespace tracecount
