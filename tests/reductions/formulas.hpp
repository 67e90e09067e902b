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

/// Each gate is a random function of a few earlier wires, as a table, a conjunction or an XOR line. The wires
/// have random numbers.
inline XorFormula random_circuit(std::uint32_t inputs, std::uint32_t gates, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  XorFormula formula(Formula{inputs + gates, {}});
  std::vector<Variable> wires;
  for (std::size_t count = 1; count <= formula.variables; ++count) {
    wires.push_back(make_id<Variable>(count));
    std::swap(wires.back(), wires[random() % count]);
  }
  const auto opposite = [](Literal literal) { return Literal{literal.variable, !literal.positive}; };
  for (std::size_t gate = inputs; gate < wires.size(); ++gate) {
    const Literal out{wires[gate], random() % 2 == 0};
    Clause line(1 + random() % 3);
    for (Literal& literal : line) literal = {wires[random() % gate], random() % 2 == 0};
    const std::uint64_t kind = random() % 8;
    for (std::size_t row = 0; kind < 3 && row < 1U << line.size(); ++row) {
      Clause& clause = formula.clauses.emplace_back(line);
      for (std::size_t place = 0; place < line.size(); ++place)
        clause[place].positive ^= (row >> place & 1U) != 0;
      clause.push_back({out.variable, random() % 2 == 0});
    }
    if (kind < 3) continue;
    if (kind < 7)
      for (const Literal literal : line) formula.clauses.push_back({opposite(literal), opposite(out)});
    line.push_back(out);
    (kind < 7 ? formula.clauses : formula.xors).push_back(line);
  }
  return formula;
}

/// Circuits with a few further clauses, and now and then with one missing, so that a gate is nearly one.
inline rc::Gen<XorFormula> circuits(std::uint32_t variables) {
  const auto make = [variables](std::uint64_t seed) {
    std::mt19937_64 random(seed);
    const auto inputs = static_cast<std::uint32_t>(3 + random() % (variables / 3));
    XorFormula formula = random_circuit(inputs, variables - inputs, random());
    for (Clause& clause : random_three_sat(variables, random() % 5, random()).clauses) {
      clause.resize(random() % 4 == 0 ? 1 + random() % 2 : 3);
      formula.clauses.push_back(clause);
    }
    if (random() % 3 == 0 && !formula.clauses.empty())
      formula.clauses.erase(formula.clauses.begin() +
                            static_cast<std::ptrdiff_t>(random() % formula.clauses.size()));
    return formula;
  };
  return rc::gen::map(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()), make);
}

} // namespace testing
} // namespace tracecount
