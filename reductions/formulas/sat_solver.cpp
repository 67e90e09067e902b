#include "reductions/formulas/sat_solver.hpp"

#include "reductions/formulas/xor_formula.hpp"

#include <cryptominisat5/cryptominisat.h>

namespace tracecount {
namespace {

void load_into(CMSat::SATSolver& solver, const XorFormula& formula) {
  const auto index_of = [](Literal literal) { return static_cast<std::uint32_t>(literal.variable) - 1; };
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

} // namespace

std::optional<std::uint64_t> enumerate_models(const XorFormula& formula, std::uint64_t enough,
                                              Conflicts conflicts, const Deadline& deadline) {
  constexpr std::uint64_t kConflictsBetweenLooks = 5000;
  require_variables_in_range(formula);
  CMSat::SATSolver solver;
  load_into(solver, formula);
  std::uint64_t found = 0;
  while (found < enough) {
    if (deadline.passed()) throw LimitReached(deadline.cause());
    if (solver.get_sum_conflicts() > raw(conflicts)) return std::nullopt;
    solver.set_max_confl(std::min(kConflictsBetweenLooks, raw(conflicts)) + 1);
    const CMSat::lbool answer = solver.solve();
    if (answer == CMSat::l_False) break;
    if (answer == CMSat::l_Undef) continue;
    ++found;
    std::vector<CMSat::Lit> differs;
    for (std::uint32_t index = 0; index < formula.variables; ++index)
      differs.emplace_back(index, solver.get_model()[index] == CMSat::l_True);
    solver.add_clause(differs);
  }
  return found;
}

} // namespace tracecount
