#include "reductions/formulas/sat_solver.hpp"

#include "reductions/formulas/xor_formula.hpp"

#include <cryptominisat5/cryptominisat.h>

namespace tracecount {
namespace {

void load_into(CMSat::SATSolver& solver, const XorFormula& formula) {
  const auto index_of = [](Literal literal) { return static_cast<std::uint32_t>(literal.variable) - 1; };
  require_variables_in_range(formula);
  solver.new_vars(formula.variables);
  for (const Clause& clause : formula.clauses) {
    std::vector<CMSat::Lit> literals;
    for (const Literal literal : clause) literals.emplace_back(index_of(literal), !literal.positive);
    solver.add_clause(literals);
  }
  for (const Clause& line : formula.xors) {
    std::vector<unsigned> variables;
    bool odd = true;
    for (const Literal literal : line) {
      variables.push_back(index_of(literal));
      odd ^= !literal.positive;
    }
    solver.add_xor_clause(variables, odd);
  }
}

/// Undefined if it runs out of conflicts.
CMSat::lbool solve(CMSat::SATSolver& solver, Conflicts conflicts, const Deadline& deadline) {
  constexpr std::uint64_t kConflictsBetweenLooks = 5000;
  CMSat::lbool answer = CMSat::l_Undef;
  while (answer == CMSat::l_Undef && solver.get_sum_conflicts() <= raw(conflicts)) {
    if (deadline.passed()) throw LimitReached(deadline.cause());
    solver.set_max_confl(std::min(kConflictsBetweenLooks, raw(conflicts)) + 1);
    answer = solver.solve();
  }
  return answer;
}

} // namespace

std::optional<std::vector<bool>> find_model(const XorFormula& formula, const Deadline& deadline) {
  CMSat::SATSolver solver;
  load_into(solver, formula);
  if (solve(solver, Conflicts::Unlimited, deadline) != CMSat::l_True) return std::nullopt;
  std::vector<bool> values(1);
  for (const CMSat::lbool value : solver.get_model()) values.push_back(value == CMSat::l_True);
  return values;
}

std::optional<std::uint64_t> enumerate_models(const XorFormula& formula, std::uint64_t enough,
                                              Conflicts conflicts, const Deadline& deadline) {
  CMSat::SATSolver solver;
  load_into(solver, formula);
  std::uint64_t found = 0;
  while (found < enough) {
    const CMSat::lbool answer = solve(solver, conflicts, deadline);
    if (answer == CMSat::l_False) break;
    if (answer == CMSat::l_Undef) return std::nullopt;
    ++found;
    std::vector<CMSat::Lit> differs;
    for (std::uint32_t index = 0; index < formula.variables; ++index)
      differs.emplace_back(index, solver.get_model()[index] == CMSat::l_True);
    solver.add_clause(differs);
  }
  return found;
}

} // namespace tracecount
