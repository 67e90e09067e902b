// #SAT by branching, in the manner of sharpSAT (Thurley 2006): unit propagation with learned clauses, a
// look-ahead, independent parts and a cache of their counts. XOR lines stay whole. It takes the formula as it
// was read, and shares only a tree decomposition with the programs that it is held against.
#pragma once

#include "reductions/formulas/weights.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

struct BranchingCount {
  Count models; ///< each with the product of the weights of its literals
  std::uint64_t branchings = 0;
  // What the tests must see at work.
  std::size_t peeled = 0;
  std::uint64_t cache_hits = 0;
  std::uint64_t counts_withdrawn = 0;
};

/// Throws LimitReached with its cause, as in "the time limit"; a partial count is never returned.
BranchingCount count_by_branching(const XorFormula& formula, const Deadline& deadline,
                                  std::size_t memory_bytes, const LiteralWeights& weights = {});

} // namespace tracecount
