// The invariants of a graph, for the build that checks itself.
#pragma once

#include "core/graph/graph.hpp"

namespace tracecount {

/// Asserts that the links agree with each other, that each read has the value of its write, that updates are
/// atomic, that each thread sees each location in the order of mo, and that po ∪ rf has no cycle.
void assert_well_formed(const Graph& graph);

/// Whether the graph can be run as an interleaving, in which each read sees the latest write.
bool is_sequentially_consistent(const Graph& graph);

} // namespace tracecount
