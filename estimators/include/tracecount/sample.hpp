// Typical executions of a program.
#pragma once

#include "tracecount/exact.hpp"
#include "tracecount/execution.hpp"

namespace tracecount {

struct SampleOptions {
  std::size_t number = 1;
  std::uint64_t seed = 1;
  Limits limits{}; ///< with a time, the exact count gets half of it; without, it takes what it needs
  /// Called often on the caller's thread, with the executions that have been counted.
  std::function<void(const Count& so_far)> progress{};
};

struct Samples {
  std::vector<Execution> executions; ///< independent draws; none if the program has no execution
  bool uniform = false;          ///< exactly; else they come from weighted trials, and may repeat each other
  std::optional<Count> out_of{}; ///< the count, if it is known
  Findings findings{};
};

/// Throws as `count` does, and LimitReached if no execution has been met in time.
Samples sample(const Program& program, const SampleOptions& options = {});

} // namespace tracecount
