// #SAT by branching, in the manner of sharpSAT (Thurley 2006): unit propagation, a look-ahead, independent
// components and a cache of their counts. XOR lines stay whole. It takes the formula as it was read, and
// shares only the order of the variables with the programs that it is held against.
#pragma once

#include "tracecount/deadline.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

struct BranchingCount {
  Count models;
  std::uint64_t branchings = 0;
};

/// Once a branch has taken this many branchings to find no model, CryptoMiniSat is asked if its sibling has
/// one. Clause learning pays there, and below this size the solver's start costs more than it saves.
inline constexpr std::uint64_t kBranchingsWorthASolver = 1000;

/// Throws LimitReached with its cause, as in "the time limit"; a partial count is never returned.
BranchingCount count_by_branching(const XorFormula& formula, const Deadline& deadline,
                                  std::size_t memory_bytes,
                                  std::uint64_t branchings_worth_a_solver = kBranchingsWorthASolver);

} // namespace tracecount
