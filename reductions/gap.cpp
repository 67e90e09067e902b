// Appendix A.2: C(P_φ) = 2^n − s + s · 2^K.
// t0 races with n writers for an assignment, and only after a model goes on to race with K more.
#include "reductions/constructions.hpp"

#include <fmt/core.h>

namespace tracecount {

std::string gap(const XorFormula& formula, std::uint32_t padding, Evaluation evaluation) {
  const Evaluator evaluator = make_evaluator(formula, evaluation);
  return fmt::format(
      R"(// P_phi of the gap reduction, for {n} variables and {m} clauses.
param VARIABLES = {n}, PADDING = {k};
shared x[VARIABLES + PADDING];

thread t0 {{
  {locals}
  for round in 0 .. VARIABLES {{
    let value = x[round];
    {take}
  }}
  if (!{satisfied}) {{ return; }}
  for i in VARIABLES .. VARIABLES + PADDING {{
    x[i];
  }}
}}

thread writer[VARIABLES + PADDING] {{
  x[id] = true;
}}

{definitions})",
      fmt::arg("n", formula.variables), fmt::arg("m", formula.clauses.size() + formula.xors.size()),
      fmt::arg("k", padding), fmt::arg("locals", evaluator.locals), fmt::arg("take", evaluator.take),
      fmt::arg("satisfied", evaluator.satisfied), fmt::arg("definitions", evaluator.definitions));
}

GapReading read_gap(const Count& executions, std::uint32_t variables, std::uint32_t padding) {
  const Count assignments = Count(1) << variables;
  const Count extra = (Count(1) << padding) - 1;
  return {.models = Rational(executions - assignments, extra),
          .unsatisfiable = assignments,
          .satisfiable = assignments + extra,
          .threshold = sqrt(assignments * (assignments + extra)),
          .tolerated_factor = sqrt((assignments + extra) / assignments)};
}

} // namespace tracecount
