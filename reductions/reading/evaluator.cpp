#include "reductions/reading/evaluator.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/format.h>

namespace tracecount {

Evaluator plain_evaluator(const XorFormula& formula) {
  const auto joined = [](const Clause& line, std::string_view between) {
    std::string text;
    for (const Literal literal : line)
      text += fmt::format("{}{}r[{}]", text.empty() ? "" : between, literal.positive ? "" : "!",
                          raw(literal.variable));
    return line.empty() ? "false" : text;
  };
  std::string conjuncts;
  for (const Clause& clause : formula.clauses)
    conjuncts += fmt::format("\n    && ({})", joined(clause, " || "));
  for (const Clause& line : formula.xors)
    conjuncts += fmt::format("\n    && ({}) % 2 == 1", joined(line, " + "));
  return {"let r[VARIABLES + 1];", "r[round + 1] = value;", "phi(r)",
          fmt::format("fn phi(r[]) {{\n  return true{};\n}}\n", conjuncts)};
}

Evaluator make_evaluator(const XorFormula& formula, Evaluation evaluation, bool first_is_one) {
  require_variables_in_range(formula);
  return evaluation == Evaluation::Plain ? plain_evaluator(formula)
                                         : residual_evaluator(formula, first_is_one);
}

std::string conc_table(std::string_view name, std::span<const std::vector<std::int64_t>> rows) {
  constexpr std::size_t kEntriesInLine = 20;
  std::string text = fmt::format("param {} = [", name);
  for (const std::vector<std::int64_t>& row : rows)
    for (std::size_t index = 0; index < row.size(); ++index, Backstop::poll())
      fmt::format_to(std::back_inserter(text), "{} {},", index % kEntriesInLine == 0 ? "\n " : "",
                     row[index]);
  return text + "\n];\n";
}

std::string conc_rows(std::string_view name, std::span<const std::vector<std::int64_t>> rows) {
  std::vector<std::int64_t> starts{0};
  for (const std::vector<std::int64_t>& row : rows) starts.push_back(starts.back() + std::ssize(row));
  return conc_table(name, rows) + conc_table(fmt::format("{}_FROM", name), {&starts, 1});
}

} // namespace tracecount
