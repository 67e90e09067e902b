// A thread that remembers what is left of φ, and not the values that it has read. Two prefixes that leave the
// same formula then lead to one state, and all refuted prefixes of one length do too. It looks only at the
// kernel of φ.
//
// Why the count stays: the variable of a round depends only on the values before it, and no variable is taken
// twice, so sequences and assignments still pair off one to one. A forced variable has exactly one right
// value, and in its round 1 stands for that value. Propagation and look-ahead only rule out a literal that no
// model with this prefix has. A round costs at most a propagation for each literal, in each of at most n
// sweeps.
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/evaluator.hpp"
#include "reductions/reading/kernel.hpp"
#include "reductions/reading/residual_code.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

using Row = std::vector<std::int64_t>;

/// Clauses of two literals are no lines, since such a clause is open just if both its variables are.
struct Tables {
  std::vector<Row> lines;
  std::size_t clauses = 0;
  Row wants_even;
  // For each literal from −n to n.
  std::vector<Row> partners;
  std::vector<Row> uses;

  explicit Tables(const XorFormula& formula)
      : partners(2 * std::size_t{formula.variables} + 1), uses(partners.size()) {
    const auto row_of = [&](std::int64_t literal) {
      return static_cast<std::size_t>(literal + formula.variables);
    };
    for (const Clause& clause : formula.clauses) {
      Row literals;
      std::ranges::transform(clause, std::back_inserter(literals), to_integer);
      if (literals.size() == 2) {
        partners[row_of(literals[0])].push_back(literals[1]);
        partners[row_of(literals[1])].push_back(literals[0]);
        continue;
      }
      for (const std::int64_t literal : literals) uses[row_of(literal)].push_back(std::ssize(lines));
      lines.push_back(std::move(literals));
    }
    clauses = lines.size();
    for (const Clause& line : formula.xors) {
      Row variables;
      for (const Literal literal : line) {
        variables.push_back(static_cast<std::int64_t>(literal.variable));
        for (const std::int64_t sign : {1, -1})
          uses[row_of(sign * variables.back())].push_back(std::ssize(lines));
      }
      wants_even.push_back(line.front().positive ? 0 : 1);
      lines.push_back(std::move(variables));
    }
  }
};

} // namespace

Evaluator residual_evaluator(const XorFormula& formula, bool first_is_one, std::optional<BranchRule> only) {
  constexpr std::array kBranchings{"IN_ORDER", "SMALLEST_PART", "HEAVIEST"};
  const Kernel kernel = kernel_of(formula, first_is_one);
  const ReadingPlan plan = plan_for(kernel.formula, first_is_one, only);
  const Tables tables(plan.formula);
  Row powers{1};
  while (powers.size() < 62) powers.push_back(2 * powers.back());
  const Row weights(kWeightsOfLines.begin(), kWeightsOfLines.end());
  return {
      "let kept[WORDS];\n  let todo[4];\n  start(todo);", "take(round, value, kept, todo);",
      "(todo[NEXT] != REFUTED)",
      fmt::format(
          R"(// The kernel of phi has N variables, numbered in the order that suits it. Of the others, each that is forced has
// exactly one right value, as the output of a gate has, and each that is free has two.
param N = {}, FORCED_OUTSIDE = {}, FREE_OUTSIDE = {};
param LINES = {}, CLAUSES = {};
param IN_ORDER = 0, SMALLEST_PART = 1, HEAVIEST = 2, BRANCHING = {};

{}
param FIRST_CHOICE = {}, FIRST_IS_ONE = {}, LONG = {}, MOST_WEIGHT = {};
{}{}
// For each literal from -N to N, the other literals of its clauses of two.
{}
// The literals of each other line.
{}{}
// For each literal, the lines that it is in. An XOR line is listed under both signs.
{})",
          plan.formula.variables, kernel.forced, kernel.free, tables.lines.size(), tables.clauses,
          kBranchings.at(raw(plan.branching)), kResidualCode,
          has_empty_clause(plan.formula) ? "REFUTED" : std::to_string(raw(plan.first)),
          first_is_one && formula.variables > 0 ? 1 : 0, weights.size() - 1, kMostWeight,
          conc_table("WEIGHTS", {&weights, 1}), conc_table("POWERS", {&powers, 1}),
          conc_rows("PARTNERS", tables.partners), conc_rows("LITERALS", tables.lines),
          conc_table("WANTS_EVEN", {&tables.wants_even, 1}), conc_rows("USES", tables.uses))};
}

} // namespace tracecount
