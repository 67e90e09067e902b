// Workers that turn job messages into replies. Messages are bytes, so the same coordinator drives threads
// and MPI ranks.
#pragma once

#include "tracecount/limits.hpp"

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

namespace tracecount {

using Worker = std::function<std::string(const std::string& job)>;

/// Builds a worker from the setup message, which is the same for all workers of a pool.
using WorkerFactory = Worker (*)(const std::string& setup, const std::stop_token& stop);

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
  /// Waits for any submitted job and returns its reply, or throws what its worker threw.
  virtual std::string collect() = 0;
};

/// A source of pools other than threads.
class Workers {
public:
  Workers() = default;
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  virtual ~Workers() = default;

  virtual std::unique_ptr<Pool> pool(WorkerFactory factory, const std::string& setup) = 0;
};

/// From `limits.workers`, or else of `limits.jobs` threads. With one job, the caller's own thread works
/// inside `collect`.
std::unique_ptr<Pool> make_pool(const Limits& limits, WorkerFactory factory, const std::string& setup);

/// Builds its worker on the first job, and packs a reply or an exception into one message.
class GuardedWorker {
public:
  GuardedWorker(WorkerFactory factory, std::string setup, std::stop_token stop)
      : factory_(factory), setup_(std::move(setup)), stop_(std::move(stop)) {}
  std::string operator()(const std::string& job);
  /// The reply in such a message; throws the exception in it.
  static std::string open(const std::string& message);

private:
  WorkerFactory factory_;
  std::string setup_;
  std::stop_token stop_;
  Worker worker_;
};

} // namespace tracecount
