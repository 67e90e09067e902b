// MPI: rank 0 runs the command, and the other ranks are workers of its pools.
#pragma once

#include "core/support/pool.hpp"

namespace tracecount::cli {

class Cluster {
public:
  Cluster() = default;
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  /// On rank 0, lets the other ranks go.
  virtual ~Cluster() = default;

  /// On any rank but 0, works until rank 0 is done and returns true.
  virtual bool serve_unless_first() = 0;
  /// One pool may be alive at a time.
  virtual PoolFactory pools() = 0;
};

/// Null unless an MPI launcher started several ranks.
std::unique_ptr<Cluster> join_cluster();

} // namespace tracecount::cli
