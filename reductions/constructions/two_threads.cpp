// Appendix A.1, first theorem: C(P′) − C(P_φ) = s.
// t1 offers T, F and $ in each of n rounds, and t2 must take T or F and then $. A model is one execution of
// P_φ; a non-model is two, through a last read of x2; in P′ every assignment is two. All other executions
// are the same in both. As printed, x1 starts at F, so t2's first F has two sources; the repair starts it at
// $.
#include "reductions/constructions/constructions.hpp"

#include <fmt/core.h>

namespace tracecount {

ProgramPair two_threads(const XorFormula& formula, Edition edition, Evaluation evaluation) {
  const bool repaired = edition == Edition::Repaired;
  const auto program = [&](const char* name, const Evaluator& evaluator, const std::string& last_step) {
    return fmt::format(
        R"(// {name} of the two-thread reduction ({edition}), for {n} variables and {m} clauses.
param VARIABLES = {n};
param F = 0, T = 1, DOLLAR = 2;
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
  {locals}
  for round in 0 .. VARIABLES {{
    let value = x1;
    if (value == DOLLAR) {{ x2; return; }}{take}
    if (x1 != DOLLAR) {{ x2; return; }}
  }}
  {last_step}
}}
{definitions})",
        fmt::arg("name", name), fmt::arg("edition", repaired ? "repaired" : "as printed"),
        fmt::arg("n", formula.variables), fmt::arg("m", formula.clauses.size() + formula.xors.size()),
        fmt::arg("start", repaired ? "DOLLAR" : "F"), fmt::arg("locals", evaluator.locals),
        fmt::arg("take", evaluator.take.empty() ? "" : "\n    " + evaluator.take),
        fmt::arg("last_step", last_step),
        fmt::arg("definitions", evaluator.definitions.empty() ? "" : '\n' + evaluator.definitions));
  };
  // As printed, the first round differs from the rest, so it must be variable 1's.
  const Evaluator evaluator = make_evaluator(formula, evaluation, !repaired);
  return {program("P_phi", evaluator, fmt::format("if (!{}) {{ x2; }}", evaluator.satisfied)),
          program("P'", {.locals = "// x2 is read whatever phi says, so phi is not evaluated."}, "x2;")};
}

ConstructionKind two_threads_construction() {
  return {.name = "two-threads",
          .is_printed = true,
          .default_padding = nullptr,
          .build =
              [](const XorFormula& formula, const ReductionOptions& options) {
                return both_programs(two_threads(formula, edition_of(options), evaluation_of(options)));
              },
          .identity = difference_identity,
          .advice = [](const ReductionOptions&) { return std::string(); }};
}

} // namespace tracecount
