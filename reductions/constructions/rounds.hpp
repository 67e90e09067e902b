// What the reductions with two threads share. In each of n rounds t1 writes T, F and $ to one cell, and t2
// must read T or F and then $. t1 then writes once more. A t2 that has stayed in step reads that last cell,
// except that in P_φ it skips the read for a model.
#pragma once

#include "reductions/reading/evaluator.hpp"

namespace tracecount {

/// Pieces of `.conc` text.
struct RoundsText {
  std::string title;     ///< as in "the one-location reduction"
  std::string shared;    ///< the cells, with their initial values
  std::string cell;      ///< of the rounds
  std::string last_cell; ///< may be the same
  std::string leaving;   ///< what t2 does when it falls out of step
  std::string last_read; ///< the words for it in a comment of P′
};

ProgramPair programs_of_rounds(const XorFormula& formula, const Evaluator& evaluator, const RoundsText& text);

} // namespace tracecount
