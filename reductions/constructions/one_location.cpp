// Ours, and not the paper's: C(P′) − C(P_φ) = s, with two threads and a single location.
//
// t1 offers T, F and $ in each of n rounds, and then writes once more. t2 returns as soon as it falls out of
// step. The programs differ only in whether a t2 that has finished its rounds reads once more, so all other
// executions are the same in both.
//
// Only t1 writes, and reads of one cell keep the order of its writes. A finished t2 has read n times a $ that
// comes after a T or an F, and each is a later one than the last. There are only n of those, so in round i it
// has read the T or the F of round i, and then its $. That is one execution so far for each assignment. The
// last read then has two sources, the last $ and the write after it. So a model is one execution of P_φ and
// two of P′, and any other assignment is two of each. Nothing here needs more than coherence, so it holds
// under every model.
#include "reductions/constructions/constructions.hpp"
#include "reductions/constructions/rounds.hpp"

namespace tracecount {

ProgramPair one_location(const XorFormula& formula, Evaluation evaluation) {
  return programs_of_rounds(formula, make_evaluator(formula, evaluation),
                            {.title = "the one-location reduction",
                             .shared = "x = DOLLAR",
                             .cell = "x",
                             .last_cell = "x",
                             .leaving = "return;",
                             .last_read = "The last read is made"});
}

ConstructionKind one_location_construction() {
  return {.name = "one-location",
          .is_printed = false,
          .needs_preemptions = true,
          .default_padding = nullptr,
          .build =
              [](const XorFormula& formula, const ReductionOptions& options) {
                return both_programs(one_location(formula, evaluation_of(options)));
              },
          .identity = difference_identity,
          .advice = [](const ReductionOptions&) { return std::string(); }};
}

} // namespace tracecount
