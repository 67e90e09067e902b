// How a thread that reads an assignment, one value in each round, evaluates the formula. Local computation is
// no event, so the choice changes no count. It does decide how many states the thread has.
#pragma once

#include "reductions/reading/plan.hpp"

#include <span>

namespace tracecount {

enum class Evaluation : std::uint8_t {
  Residual, ///< keeps what is left of the formula
  Plain,    ///< keeps the whole assignment, as in the paper
};

/// Pieces of `.conc` text. They may use the param VARIABLES.
struct Evaluator {
  std::string locals;      ///< statements before the first round
  std::string take;        ///< a statement that takes `value`, which is 0 or 1, in round number `round`
  std::string satisfied;   ///< an expression for after the last round
  std::string definitions; ///< the params and functions that these use
};

/// Each sequence of values is one assignment, and each assignment one sequence. With `first_is_one`, the
/// first value is that of variable 1.
Evaluator residual_evaluator(const XorFormula& formula, bool first_is_one,
                             std::optional<BranchRule> only = {});
/// Round i takes the value of variable i + 1.
Evaluator plain_evaluator(const XorFormula& formula);

Evaluator make_evaluator(const XorFormula& formula, Evaluation evaluation, bool first_is_one = false);

/// `param name = [ … ];` with each row on a line of its own, or on several if it is long.
std::string conc_table(std::string_view name, std::span<const std::vector<std::int64_t>> rows);
/// Two tables: `name` has all the rows, and row i starts at the place that entry i of `name`_FROM gives.
std::string conc_rows(std::string_view name, std::span<const std::vector<std::int64_t>> rows);

} // namespace tracecount
