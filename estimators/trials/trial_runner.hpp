// Runs trials on a pool of workers. Trials come in chunks of a fixed size, each with its own random stream,
// and the chunks are added up in order. So a seed gives one result, however many workers there are.
#pragma once

#include "core/support/workers/pool.hpp"
#include "core/trees/findings.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/trials/statistics.hpp"

namespace tracecount {

/// A series of trials in progress. Checkpoints store this, field by field.
struct Series {
  std::uint64_t first_stream = 0;
  std::uint64_t wanted = 0; ///< trials
  Summary summary{};
  bool random = false; ///< some trial made a random choice
  Findings findings{};
};

/// The workers of a TrialRunner.
Worker make_trial_worker(const std::string& setup, const std::stop_token& stop);

class TrialRunner {
public:
  /// Of the options, it takes the seed, the limits and whether to keep the trials.
  TrialRunner(const Executable& executable, const TunedEstimator& tuned, const EstimateOptions& options);

  /// Adds chunks to the series until it has all that it wants, until `go_on` says no after a chunk, or until
  /// the deadline.
  void extend(Series& series, const Deadline& deadline, const std::function<bool()>& go_on);

  [[nodiscard]] std::uint64_t chunk_size() const { return chunk_size_; }
  /// The trials of chunks that the deadline has cut short.
  [[nodiscard]] const Summary& leftovers() const { return leftovers_; }
  /// Of all workers together, without the time that they took to start.
  [[nodiscard]] double trials_per_second() const;

private:
  std::unique_ptr<Pool> pool_;
  std::uint64_t chunk_size_;
  Summary leftovers_;
  std::uint64_t timed_trials_ = 0;
  double timed_seconds_ = 0;
};

/// The first trials of a seed, one by one; fewer if the deadline passes.
std::vector<Real> first_trials(const ExecutablePtr& executable, const Estimator& estimator,
                               std::uint64_t seed, std::uint64_t trials, const Deadline& deadline = {});

} // namespace tracecount
