// From a weighted count to a plain one, by the chain formulas of Chakraborty, Fried, Meel and Vardi (IJCAI
// 2015).
//
// Scale the two weights of x to the least whole numbers a and b. Give x new variables, its *digits*, enough
// to spell each number below both. Ask that they spell a number below a if x is true, and below b if it is
// false. No other clause has them, so each model extends in as many ways as the product of these numbers.
// That is its weight, times the product of the scales.
#pragma once

#include "reductions/formulas/literal_code.hpp"

namespace tracecount {

/// Empty if all are 1.
using LiteralWeights = IdVector<Code, Count>;

struct WholeWeights {
  LiteralWeights weights;
  Rational scale = 1; ///< by which each model weighs more than in the formula
};

/// Throws InputError for a negative weight, or one of a variable that is not there.
WholeWeights whole_weights(const XorFormula& formula);

/// It has as many models as the whole weights say. Throws InputError if it would pass the limits of a
/// formula.
XorFormula spelled_out(XorFormula formula, const LiteralWeights& weights);

} // namespace tracecount
