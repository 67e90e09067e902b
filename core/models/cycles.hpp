// A model's axioms beyond coherence, for a graph whose mo is given from outside and may be partial.
#pragma once

#include "core/graph/graph.hpp"

#include <functional>

namespace tracecount {

/// An access, and a write to its cell that comes after it by mo or fr.
using Overwriting = std::pair<EventId, EventId>;
/// Says which of those hold.
using WriteOrder = std::function<bool(EventId access, EventId write)>;
/// At least those on which a forbidden cycle rests.
using CycleReasons = std::vector<Overwriting>;

} // namespace tracecount
