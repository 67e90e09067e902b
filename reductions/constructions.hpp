// The three constructions of the paper's appendix, as readable `.conc` text. s is the number of models, n of
// variables and m of clauses.
#pragma once

#include "reductions/evaluator.hpp"

namespace tracecount {

enum class Edition : std::uint8_t { Repaired, AsPrinted };

/// Repaired: C(P′) − C(P_φ) = s, with two threads.
ProgramPair two_threads(const XorFormula& formula, Edition edition = Edition::Repaired,
                        Evaluation evaluation = Evaluation::Residual);

/// Repaired: C(P′) − C(P_φ) = s, with four locations and m + 4 threads. XOR lines are written as clauses.
ProgramPair four_locations(const XorFormula& formula, Edition edition = Edition::Repaired);

/// C(P_φ) = 2^n − s + s · 2^K, with K = `padding`.
std::string gap(const XorFormula& formula, std::uint32_t padding,
                Evaluation evaluation = Evaluation::Residual);

/// What the count of `gap` says about the formula. Precondition: the padding is at least 1.
struct GapReading {
  Rational models;        ///< (C − 2^n) / (2^K − 1)
  Count unsatisfiable;    ///< the count of every unsatisfiable formula
  Count satisfiable;      ///< the least count of a satisfiable one
  Count threshold;        ///< a count above their geometric mean decides for satisfiable
  Count tolerated_factor; ///< a count that is off by less than this factor decides rightly
};
GapReading read_gap(const Count& executions, std::uint32_t variables, std::uint32_t padding);

} // namespace tracecount
