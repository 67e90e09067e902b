// Exact counting, with the choice of an engine.
#pragma once

#include "core/checkpoints/checkpoint.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {

/// `count`, with a checkpoint that is open already, or null.
CountResult count_and_save(const Program& program, const CountOptions& options, Checkpoint* checkpoint);

} // namespace tracecount
