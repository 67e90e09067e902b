// DIMACS CNF as it really comes. What is repaired or ignored gets a warning; what is ambiguous, an error.
#pragma once

#include "core/support/files/text_input.hpp"
#include "tracecount/reduction.hpp"

namespace tracecount {

inline constexpr std::uint32_t kMostVariables = 1'000'000;
inline constexpr std::size_t kMostLiterals = 20'000'000; ///< each clause counts as one more
inline constexpr std::size_t kLongestWeight = 200; ///< in characters, and the most that its exponent may say

Dimacs read_dimacs(const SourceText& source, const DimacsOptions& options = {});
std::string print_dimacs(const XorFormula& formula);

} // namespace tracecount
