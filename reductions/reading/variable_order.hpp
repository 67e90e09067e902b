// An order of the variables that keeps few things open at a time. Cut the order anywhere: the assignments to
// the variables before the cut leave at most about 2^width different formulas.
#pragma once

#include "tracecount/formula.hpp"

namespace tracecount {

/// How to pick the next variable.
enum class Branching : std::uint8_t {
  InOrder = 0, ///< for a formula of small width
  ShortestClause =
      1,        ///< for one that is mostly pairs, as in puzzles: settle the choice with the fewest options
  Heaviest = 2, ///< the variable that shortens the most short lines, with both signs
};

struct VariableOrder {
  std::vector<Variable> variables; ///< unless the branching is in order, this only breaks ties
  Branching branching = Branching::InOrder;
};

/// Takes close to linear time.
VariableOrder order_variables(const XorFormula& formula);

} // namespace tracecount
