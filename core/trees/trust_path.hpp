// Places in D(P). Checkpoints store these, field by field.
#pragma once

#include <cstdint>
#include <vector>

namespace tracecount {

/// The way through a node with several children. Their number shows if the tree is still the same.
struct Fork {
  static constexpr std::uint32_t kUnknown = 0; ///< in a path from a migration

  std::uint32_t child = 0;
  std::uint32_t children = kUnknown;
};

/// A stretch of the depth-first order: from the node that `path` leads to, up to the end of the subtree that
/// its first `base` forks lead to.
struct Stretch {
  std::vector<Fork> path;
  std::uint32_t base = 0;
};

} // namespace tracecount
