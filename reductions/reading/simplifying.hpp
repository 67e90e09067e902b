// The passes that make a kernel. Each gives a formula with the same number of models, if the variables that
// it has taken out are not counted.
#pragma once

#include "reductions/reading/assignment.hpp"

namespace tracecount {

/// What a pass works on, and has done.
struct Simplifying {
  Assignment lines;
  std::uint64_t most_work; ///< of `lines`
  Variable kept;           ///< 0 if there is none
  /// Each is a function of the variables that stay, and is in no line of the result.
  std::vector<Variable> taken_out{};
  /// The first of each pair is taken out, and must still be replaced by the second, which has a lower number.
  std::vector<std::pair<Variable, Code>> equals{};
  bool has_changed_lines = false;

  [[nodiscard]] bool may_go_on() const { return lines.work() < most_work; }
};

// Each is false if it finds that there is no model. What it leaves set in `lines` holds in every model.

/// Tries both values of each variable. It sets what follows from both, or from the only one that has no
/// conflict, and finds the literals that follow the variable's value.
bool probe_literals(Simplifying& work);
/// Drops the literals and the long clauses that propagation shows to be needless. The models stay the same.
bool shorten_clauses(Simplifying& work);
/// Takes out variables that their clauses allow exactly one value, whatever the others are.
bool take_out_unused_gates(Simplifying& work);
/// Takes out variables whose clauses leave them at most one value, by resolution.
bool take_out_gates(Simplifying& work);

} // namespace tracecount
