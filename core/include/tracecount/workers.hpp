// Sharing the work of `trust` and of trials among other processes, such as MPI ranks. All that travels is
// bytes. Put a `Workers` into `Limits::workers`, and let each process answer with a `RemoteWorker`
// (tracecount/remote_worker.hpp) of the same build.
#pragma once

#include "tracecount/limits.hpp"

namespace tracecount {

class Pool {
public:
  Pool() = default;
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  virtual ~Pool() = default;

  /// How many jobs can run at once.
  [[nodiscard]] virtual std::size_t size() const = 0;
  /// Queues a job for the next free worker.
  virtual void submit(std::string job) = 0;
  /// Waits for any submitted job and returns its reply.
  virtual std::string collect() = 0;
};

/// A source of pools other than threads.
class Workers {
public:
  Workers() = default;
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  virtual ~Workers() = default;

  /// Each of its workers is a `RemoteWorker` with this setup.
  virtual std::unique_ptr<Pool> pool(const std::string& setup) = 0;
};

} // namespace tracecount
