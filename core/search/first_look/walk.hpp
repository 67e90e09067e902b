#pragma once

#include "core/search/sleep_set_search.hpp"

namespace tracecount {

/// A first look picks its own steps, and needs no persistent sets.
struct NoFacts {};

/// Makes those steps, and reports what they meet as every search does.
template <InterleavingMachine M> using Walk = SleepSetSearch<M, NoFacts, Trail<typename M::Change>>;

} // namespace tracecount
