// Appendix A.2: C(P_φ) = 2^n − s + s · 2^K.
// t0 races with n writers for an assignment, and only after a model goes on to race with K more.
#include "core/support/ids.hpp"
#include "reductions/constructions.hpp"
#include "reductions/evaluation_plan.hpp"

#include <fmt/core.h>

namespace tracecount {

std::string gap(const Formula& formula, std::uint32_t padding) {
  const EvaluationPlan plan = plan_evaluation(formula);
  std::string reads = on_false_clause(plan.tests[0], "return 0;");
  for (std::size_t round = 1; round <= plan.order.size(); ++round) {
    reads += fmt::format("  let r{} = x[{}];\n", raw(plan.order[round - 1]), round - 1);
    reads += on_false_clause(plan.tests[round], fmt::format("return {};", round));
  }
  return fmt::format(R"(// P_phi of the gap reduction, for {n} variables and {m} clauses.
param VARIABLES = {n}, PADDING = {k};
param SATISFIED = -1;
shared x[VARIABLES + PADDING];

thread t0 {{
  let from = read_assignment();
  let to = VARIABLES;
  if (from == SATISFIED) {{
    from = VARIABLES;
    to = VARIABLES + PADDING;
  }}
  for i in from .. to {{
    x[i];
  }}
}}

thread writer[VARIABLES + PADDING] {{
  x[id] = true;
}}

// Gives the number of cells read when a clause was false, or SATISFIED.
fn read_assignment() {{
{reads}  return SATISFIED;
}}
)",
                     fmt::arg("n", formula.variables), fmt::arg("m", formula.clauses.size()),
                     fmt::arg("k", padding), fmt::arg("reads", reads));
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
