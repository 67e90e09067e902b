// Formulas in conjunctive normal form.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/numbers.hpp"

#include <cstdint>
#include <string>
#include <string_view>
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

/// The two programs of a counting reduction, in the `.conc` language.
struct ProgramPair {
  std::string p_phi;
  std::string p_prime;
};

/// Reads DIMACS text. Throws InputError, also for anything that the command would only warn about.
Formula parse_dimacs(std::string_view text);
std::string to_dimacs(const Formula& formula);

/// The number of satisfying assignments, with CryptoMiniSat. Throws LimitReached if memory runs out.
Count count_models(const Formula& formula);

} // namespace tracecount
