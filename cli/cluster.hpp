// MPI: rank 0 runs the command, and the other ranks are workers of its pools.
#pragma once

#include "tracecount/workers.hpp"

namespace tracecount::cli {

/// One pool may be alive at a time. On rank 0, the destructor lets the other ranks go.
class Cluster : public Workers {
public:
  /// On any rank but 0, works until rank 0 is done and returns true.
  virtual bool serve_unless_first() = 0;
};

/// Null unless an MPI launcher started several ranks. `stop` ends this rank's jobs.
std::shared_ptr<Cluster> join_cluster(const std::stop_token& stop);

} // namespace tracecount::cli
