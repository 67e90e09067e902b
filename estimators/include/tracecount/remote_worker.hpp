// The other end of a `Workers` (tracecount/workers.hpp).
#pragma once

#include "tracecount/workers.hpp"

#include <functional>

namespace tracecount {

/// Turns a job into its reply. It does not throw: an error or a bug travels in the reply.
using RemoteWorker = std::function<std::string(const std::string& job)>;

/// `setup` is what `Workers::pool` was given, and `stop` ends a job early.
RemoteWorker make_remote_worker(const std::string& setup, std::stop_token stop = {});

} // namespace tracecount
