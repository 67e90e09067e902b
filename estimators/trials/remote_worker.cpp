#include "tracecount/remote_worker.hpp"

#include "core/count/trust.hpp"
#include "estimators/trials/trial_runner.hpp"

namespace tracecount {

RemoteWorker make_remote_worker(const std::string& setup, std::stop_token stop) {
  const auto kind = static_cast<WorkKind>(setup.at(0));
  return GuardedWorker(kind == WorkKind::Trust ? make_trust_worker : make_trial_worker, setup.substr(1),
                       std::move(stop));
}

} // namespace tracecount
