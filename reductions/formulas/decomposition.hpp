// A tree decomposition of a formula. Once the variables at the top of the tree have their values, its
// branches share no line. It only guides the order of the variables, and that changes no count, so the
// programs and the model counter may share it.
#pragma once

#include "reductions/formulas/xor_formula.hpp"

namespace tracecount {

/// Its nodes are the variables, and after them the *hubs*. A hub stands for a long line, which then ties each
/// of its variables to the hub and not to all the others. Node 0 is the root.
struct Decomposition {
  std::vector<Variable> eliminated; ///< each before its parent
  IdVector<Variable, std::vector<Variable>>
      separator; ///< what ties a node's branch to the rest, lowest first
  IdVector<Variable, std::vector<Variable>> children;
  std::size_t width = 0;
  /// So many of the last nodes were too tangled to take apart. They form a path, and belong to one bag.
  std::size_t tangled = 0;
};

/// Eliminates the nodes by the min-fill rule, in close to linear time. The seed breaks ties. Precondition:
/// the formula is tidy.
Decomposition decompose(const XorFormula& formula, std::size_t longest_without_hub, std::uint64_t seed = 0);

} // namespace tracecount
