// Appendix A.1, first theorem: C(P′) − C(P_φ) = s.
// t1 offers T, F and $ in each of n rounds, and t2 must take T or F and then $. A model is one execution of
// P_φ; a non-model is two, through a last read of x2; in P′ every assignment is two. All other executions
// are the same in both. As printed, x1 starts at F, so t2's first F has two sources; the repair starts it at
// $.
#include "reductions/constructions/constructions.hpp"
#include "reductions/constructions/rounds.hpp"

#include <fmt/core.h>

namespace tracecount {

ProgramPair two_threads(const XorFormula& formula, Edition edition, Evaluation evaluation) {
  const bool repaired = edition == Edition::Repaired;
  // As printed, the first round differs from the rest, so it must be variable 1's.
  return programs_of_rounds(
      formula, make_evaluator(formula, evaluation, !repaired),
      {.title = fmt::format("the two-thread reduction ({})", repaired ? "repaired" : "as printed"),
       .shared = fmt::format("x1 = {}, x2 = F", repaired ? "DOLLAR" : "F"),
       .cell = "x1",
       .last_cell = "x2",
       .leaving = "x2; return;",
       .last_read = "x2 is read"});
}

ConstructionKind two_threads_construction() {
  return {.name = "two-threads",
          .is_printed = true,
          .needs_preemptions = true,
          .default_padding = nullptr,
          .build =
              [](const XorFormula& formula, const ReductionOptions& options) {
                return both_programs(two_threads(formula, edition_of(options), evaluation_of(options)));
              },
          .identity = difference_identity,
          .advice = [](const ReductionOptions&) { return std::string(); }};
}

} // namespace tracecount
