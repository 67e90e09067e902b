// Appendix A.1, first theorem: C(P′) − C(P_φ) = s.
// t1 offers T, F and $ in each of n rounds, and t2 must take T or F and then $. A model is one execution of
// P_φ; a non-model is two, through a last read of x2; in P′ every assignment is two. All other executions
// are the same in both. As printed, x1 starts at F, so t2's first F has two sources; the repair starts it at
// $.
#include "core/support/ids.hpp"
#include "reductions/constructions.hpp"
#include "reductions/evaluation_plan.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

EvaluationPlan plan_for(const Formula& formula, Edition edition) {
  // As printed, the first round differs from the rest, so it must be variable 1's.
  const bool pinned = edition == Edition::AsPrinted && formula.variables > 0;
  return plan_evaluation(formula, pinned ? std::optional(Variable{1}) : std::nullopt);
}

} // namespace

std::vector<Variable> two_threads_order(const Formula& formula, Edition edition) {
  return plan_for(formula, edition).order;
}

ProgramPair two_threads(const Formula& formula, Edition edition) {
  const EvaluationPlan plan = plan_for(formula, edition);
  std::string reads = on_false_clause(plan.tests[0], "return 0;");
  for (std::size_t round = 1; round <= plan.order.size(); ++round) {
    reads +=
        fmt::format("  let r{0} = x1;\n  if (r{0} == DOLLAR || x1 != DOLLAR) {{ return OUT_OF_STEP; }}\n",
                    raw(plan.order[round - 1]));
    reads += on_false_clause(plan.tests[round], fmt::format("return {};", round));
  }
  const auto program = [&](const char* name, const char* if_satisfied) {
    return fmt::format(
        R"(// {name} of the two-thread reduction ({edition}), for {n} variables and {m} clauses.
param VARIABLES = {n};
param F = 0, T = 1, DOLLAR = 2;
param OUT_OF_STEP = -1, SATISFIED = -2;
shared x1 = {start}, x2 = F;

thread t1 {{
  for round in 0 .. VARIABLES {{
    x1 = T;
    x1 = F;
    x1 = DOLLAR;
  }}
  x2 = T;
}}

thread t2 {{
  let rounds = read_assignment();
{if_satisfied}  if (rounds >= 0) {{
    // A clause is false, so the values of the remaining rounds are not kept.
    for round in rounds .. VARIABLES {{
      if (x1 == DOLLAR || x1 != DOLLAR) {{ break; }}
    }}
  }}
  x2;
}}

// Gives the number of rounds after which a clause was false, or OUT_OF_STEP, or SATISFIED.
fn read_assignment() {{
{reads}  return SATISFIED;
}}
)",
        fmt::arg("name", name), fmt::arg("edition", edition == Edition::Repaired ? "repaired" : "as printed"),
        fmt::arg("n", formula.variables), fmt::arg("m", formula.clauses.size()),
        fmt::arg("start", edition == Edition::Repaired ? "DOLLAR" : "F"),
        fmt::arg("if_satisfied", if_satisfied), fmt::arg("reads", reads));
  };
  return {program("P_phi", "  if (rounds == SATISFIED) { return; }\n"), program("P'", "")};
}

} // namespace tracecount
