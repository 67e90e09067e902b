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

inline bool is_satisfiable(const XorFormula& formula, const Deadline& deadline = {}) {
  return enumerate_models(formula, 1, Conflicts::Unlimited, deadline) == 1U;
}

} // namespace tracecount
