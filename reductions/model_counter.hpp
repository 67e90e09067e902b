// #SAT by branching, with unit propagation, independent components and a cache of their counts.
// CryptoMiniSat decides each branch, so only satisfiable ones are entered. It shares nothing with the
// execution counters that it is held against.
#pragma once

#include "core/support/deadline.hpp"
#include "tracecount/formula.hpp"

namespace tracecount {

/// Throws LimitReached with its cause, as in "the time limit"; a partial count is never returned.
Count count_models(const Formula& formula, const Deadline& deadline, std::size_t memory_bytes);

bool is_satisfiable(const Formula& formula, const Deadline& deadline = {});

} // namespace tracecount
