// DIMACS CNF as it really comes. What is repaired or ignored gets a warning; what is ambiguous, an error.
#pragma once

#include "core/support/text_input.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

inline constexpr std::uint32_t kMostVariables = 1'000'000;
inline constexpr std::size_t kMostLiterals = 20'000'000; ///< each clause counts as one more

struct Dimacs {
  XorFormula formula;
  std::size_t clauses_in_file = 0; ///< with the XOR lines
  std::vector<std::string> warnings;
};

Dimacs read_dimacs(const SourceText& source);
std::string print_dimacs(const XorFormula& formula);

} // namespace tracecount
