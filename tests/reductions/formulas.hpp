// Formulas of several shapes, for the tests of the reductions.
#pragma once

#include "reductions/formulas/dimacs.hpp"
#include "tests/testing.hpp"

#include <random>

namespace tracecount {

inline void showValue(const XorFormula& formula, std::ostream& out) { // NOLINT(readability-identifier-naming)
  out << print_dimacs(formula);
}

namespace testing {

inline Formula random_three_sat(std::uint32_t variables, std::size_t clauses, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Formula formula{variables, std::vector<Clause>(clauses, Clause(3))};
  for (Clause& clause : formula.clauses)
    for (Literal& literal : clause)
      literal = {make_id<Variable>(1 + random() % variables), random() % 2 == 0};
  return formula;
}

/// No two neighbours are both false.
inline Formula chain(std::uint32_t variables) {
  Formula formula{variables, {}};
  for (std::uint32_t i = 1; i < variables; ++i)
    formula.clauses.push_back({{Variable{i}, true}, {Variable{i + 1}, true}});
  return formula;
}

inline Formula queens(std::uint32_t size) {
  Formula formula{size * size, std::vector<Clause>(size)};
  for (std::uint32_t a = 0; a < size * size; ++a) {
    formula.clauses[a / size].push_back({Variable{a + 1}, true});
    for (std::uint32_t b = 0; b < a; ++b) {
      const std::uint32_t rows = a / size - b / size;
      const std::uint32_t columns = std::max(a % size, b % size) - std::min(a % size, b % size);
      if (rows == 0 || columns == 0 || rows == columns)
        formula.clauses.push_back({{Variable{a + 1}, false}, {Variable{b + 1}, false}});
    }
  }
  return formula;
}

/// Clauses and XOR lines of any length, around the density at which models get scarce. A line may have a
/// variable twice, and now and then is a unit or empty.
inline rc::Gen<XorFormula> mixed_formulas(std::uint32_t most_variables) {
  const auto make = [most_variables](std::uint64_t seed) {
    std::mt19937_64 random(seed);
    XorFormula formula;
    formula.variables = most_variables - static_cast<std::uint32_t>(random() % (most_variables / 2));
    const auto add = [&](std::vector<Clause>& lines, std::size_t number, std::size_t longest) {
      for (; number > 0; --number) {
        const std::size_t length =
            random() % 40 == 0 ? random() % 5 / 2 + random() % 2 : 2 + random() % (longest - 1);
        for (Literal& literal : lines.emplace_back(length))
          literal = {make_id<Variable>(1 + random() % formula.variables), random() % 2 == 0};
      }
    };
    const std::size_t longest = 3 + random() % 2 * random() % 8;
    add(formula.clauses, random() % (std::size_t{3} * formula.variables), longest);
    if (random() % 2 == 0) add(formula.xors, random() % (formula.variables / 2), 6);
    return formula;
  };
  return rc::gen::map(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()), make);
}

} // namespace testing
} // namespace tracecount
