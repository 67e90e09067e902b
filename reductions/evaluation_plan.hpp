// How a thread that reads an assignment bit by bit evaluates the formula. Local computation is no event, so
// the order of the variables and the moment at which a clause is tested change no count. They do decide how
// many partial assignments stay unrefuted, and with that how many states the thread has.
#pragma once

#include "tracecount/formula.hpp"

#include <optional>

namespace tracecount {

struct EvaluationPlan {
  std::vector<Variable> order;
  /// `tests[k]` are the clauses whose variables are all among the first k. For a hard formula they include
  /// resolvents, which refute an assignment sooner and never a model.
  std::vector<std::vector<Clause>> tests;
};

/// Close to linear time in the size of the formula.
EvaluationPlan plan_evaluation(const Formula& formula, std::optional<Variable> first = {});

/// `.conc` statements that run `action` if one of the clauses is false; the value of variable i is in `ri`.
std::string on_false_clause(const std::vector<Clause>& clauses, const std::string& action);

} // namespace tracecount
