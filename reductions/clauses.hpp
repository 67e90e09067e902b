#pragma once

#include "core/support/ids.hpp"
#include "tracecount/formula.hpp"

#include <algorithm>

namespace tracecount {

/// The clauses with their literals sorted and not repeated, and without tautologies or repeated clauses.
inline std::vector<Clause> tidy_clauses(const Formula& formula) {
  std::vector<Clause> clauses;
  for (Clause clause : formula.clauses) {
    std::ranges::sort(clause);
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    if (!clause.empty() &&
        (clause.front().variable == Variable{} || raw(clause.back().variable) > formula.variables))
      throw InputError("a clause has a variable outside 1 to " + std::to_string(formula.variables));
    if (std::ranges::adjacent_find(clause, {}, &Literal::variable) == clause.end())
      clauses.push_back(std::move(clause));
  }
  std::ranges::sort(clauses);
  clauses.erase(std::unique(clauses.begin(), clauses.end()), clauses.end());
  return clauses;
}

} // namespace tracecount
