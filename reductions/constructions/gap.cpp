// Appendix A.2: C(P_φ) = 2^n − s + s · 2^K.
// t0 races with n writers for an assignment, and only after a model goes on to race with K more.
#include "core/support/self_check.hpp"
#include "reductions/constructions/constructions.hpp"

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
  TRACECOUNT_ASSERT(padding >= 1);
  const Count assignments = Count(1) << variables;
  const Count extra = (Count(1) << padding) - 1;
  return {.models = Rational(executions - assignments, extra),
          .unsatisfiable = assignments,
          .satisfiable = assignments + extra,
          .threshold = sqrt(assignments * (assignments + extra)),
          .tolerated_factor = sqrt((assignments + extra) / assignments)};
}

namespace {

/// The paper's n², and at least 3 so that the smallest formulas have a gap too. A count takes about the
/// square of the threads for each variable, so beyond 64 variables it is 2n. That still leaves a gap of 2^n.
std::uint32_t usual_padding(std::uint32_t variables) {
  constexpr std::uint32_t kMostSquared = 64;
  return std::clamp<std::uint32_t>(variables * (variables <= kMostSquared ? variables : 2), 3,
                                   kMostPadding - std::min(variables, kMostPadding - 3));
}

std::vector<ReducedProgram> build_gap(const XorFormula& formula, const ReductionOptions& options) {
  return {{"phi", gap(formula, options.padding.value(), evaluation_of(options))}};
}

Identity gap_identity(const Reduction& reduction) {
  return {{1},
          Count(1) << reduction.formula.variables,
          (Count(1) << reduction.options.padding.value()) - 1,
          {"C(P_phi)", "2^n - s + s * 2^K", "recovered s"}};
}

std::string advice_on_gap(const ReductionOptions& options) {
  return options.padding > 50U ? "ReductionOptions::padding = 50 makes fewer threads, and recovers the same s"
                               : "";
}

} // namespace

ConstructionKind gap_construction() {
  return {.name = "gap",
          .is_printed = true,
          .needs_preemptions = false,
          .default_padding = usual_padding,
          .build = build_gap,
          .identity = gap_identity,
          .advice = advice_on_gap};
}

} // namespace tracecount
