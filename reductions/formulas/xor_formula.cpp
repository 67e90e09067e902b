#include "reductions/formulas/xor_formula.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/dimacs.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

namespace tracecount {

void require_variables_in_range(const XorFormula& formula) {
  for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (const Clause& line : *lines)
      for (const Literal literal : line)
        if (literal.variable == Variable{} || raw(literal.variable) > formula.variables)
          throw InputError(fmt::format("a clause has a variable outside 1 to {}", formula.variables));
}

XorFormula tidied(XorFormula formula) {
  for (Clause& clause : formula.clauses) {
    Backstop::poll();
    std::ranges::sort(clause);
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  }
  std::erase_if(formula.clauses, [](const Clause& clause) {
    return std::ranges::adjacent_find(clause, {}, &Literal::variable) != clause.end();
  });
  for (Clause& line : std::exchange(formula.xors, {})) {
    Backstop::poll();
    std::ranges::sort(line);
    const bool wants_odd = std::ranges::count(line, false, &Literal::positive) % 2 == 0;
    Clause rest;
    for (const Literal literal : line)
      if (!rest.empty() && rest.back().variable == literal.variable)
        rest.pop_back(); // x ⊕ x = 0
      else
        rest.push_back({literal.variable});
    if (rest.empty()) {
      if (wants_odd) formula.clauses.emplace_back();
      continue;
    }
    rest.front().positive = wants_odd;
    formula.xors.push_back(std::move(rest));
  }
  return formula;
}

void replace_variables(XorFormula& formula, const IdVector<Variable, Code>& replacements) {
  for (std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (Clause& line : *lines)
      for (Literal& literal : line)
        if (const Code other = replacements[literal.variable]; other != Code::None)
          literal = literal_of(literal.positive ? other : ~other);
}

// One clause against each assignment that makes an even number of the line's literals true.
Formula expand_xors(const XorFormula& formula) {
  Formula expanded{formula.variables, formula.clauses};
  std::size_t literals = 0;
  for (const Clause& line : formula.xors) {
    if (line.size() > kLongestExpandedXor)
      throw InputError(fmt::format("an XOR line of {} literals cannot be written as clauses; the limit is {}",
                                   line.size(), kLongestExpandedXor));
    if ((literals += line.size() << line.size() >> 1U) > kMostLiterals)
      throw InputError(
          fmt::format("as clauses, the XOR lines have more literals than the limit of {}", kMostLiterals));
    for (std::uint32_t truths = 0; truths < 1U << line.size(); ++truths) {
      if (std::popcount(truths) % 2 != 0) continue;
      Clause& clause = expanded.clauses.emplace_back(line);
      for (std::size_t i = 0; i < clause.size(); ++i) clause[i].positive ^= ((truths >> i) & 1U) != 0;
    }
  }
  return expanded;
}

} // namespace tracecount
