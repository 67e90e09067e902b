// The default estimator compares the weights of nodes of equal depth, which works if such nodes have about
// as many executions below them. Which measure of depth gives that depends on the program.
#pragma once

#include "core/machine/executable.hpp"
#include "core/support/deadline.hpp"

namespace tracecount {

enum class Depth : std::uint8_t {
  Branchings, ///< suits critical sections of varying length
  Events,     ///< suits fine-grained races, where runs differ in how often they branch
};

/// Tries both on a few small trials. These have a fixed seed, so the answer depends on the program alone.
Depth better_depth(const ExecutablePtr& executable, const Deadline& deadline = {});

} // namespace tracecount
