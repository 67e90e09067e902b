// Formulas in conjunctive normal form.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/numbers.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tracecount {

/// Numbered from 1, as in DIMACS.
enum class Variable : std::uint32_t {};

struct Literal {
  Variable variable{};
  bool positive = true;

  auto operator<=>(const Literal&) const = default;
};

using Clause = std::vector<Literal>;

struct Formula {
  std::uint32_t variables = 0; ///< all count towards the models, used or not
  std::vector<Clause> clauses;
};

/// A model weighs the product of the weights of its literals. None is negative.
struct VariableWeight {
  Rational if_true = 1;
  Rational if_false = 1;

  bool operator==(const VariableWeight&) const = default;
};

/// A formula that may also have XOR lines. Such a line holds if an odd number of its literals is true.
struct XorFormula {
  std::uint32_t variables = 0;
  std::vector<Clause> clauses;
  std::vector<Clause> xors;
  std::map<Variable, VariableWeight> weights;      ///< the other variables weigh 1 either way
  std::optional<std::vector<Variable>> projection; ///< models that agree on these count as one
  /// So many of the last variables only spell out weights. It is a hint for their order, and changes no
  /// count.
  std::uint32_t digits = 0;

  XorFormula() = default;
  XorFormula(Formula formula, std::vector<Clause> lines = {})
      : variables(formula.variables), clauses(std::move(formula.clauses)), xors(std::move(lines)) {}
};

/// The two programs of a counting reduction, in the `.conc` language.
struct ProgramPair {
  std::string p_phi;
  std::string p_prime;
};

/// Reads DIMACS text. Throws InputError, also for weights, a projection, and anything that the command would
/// only warn about.
Formula parse_dimacs(std::string_view text);
std::string to_dimacs(const Formula& formula);

/// The number of satisfying assignments. tracecount's own counter counts them, and if they are at most
/// 2,000, CryptoMiniSat enumerates them as a check. Throws LimitReached if memory runs out.
Count count_models(const Formula& formula);

} // namespace tracecount
