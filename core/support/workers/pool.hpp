// Workers that turn job messages into replies. Messages are bytes, so the same coordinator drives threads
// and MPI ranks.
#pragma once

#include "tracecount/workers.hpp"

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace tracecount {

using Worker = std::function<std::string(const std::string& job)>;

/// Builds a worker from the setup message, which is the same for all workers of a pool.
using WorkerFactory = std::function<Worker(const std::string& setup, const std::stop_token& stop)>;

/// Tells another process which factory to take. Its setup begins with this byte.
enum class WorkKind : std::uint8_t { Trust, Trials };

/// From `limits.workers`, or else of `limits.jobs` threads. With one job, the caller's own thread works
/// inside `collect`. That throws what the job's worker threw.
std::unique_ptr<Pool> make_pool(const Limits& limits, WorkKind kind, const WorkerFactory& factory,
                                const std::string& setup);

/// Builds its worker on the first job, and packs a reply or an exception into one message.
class GuardedWorker {
public:
  GuardedWorker(WorkerFactory factory, std::string setup, std::stop_token stop)
      : factory_(std::move(factory)), setup_(std::move(setup)), stop_(std::move(stop)) {}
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
