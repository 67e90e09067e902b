// The paper's offline experiment: how soon does the running mean of an estimator settle near the true count?
#pragma once

#include "core/trees/recorded_tree.hpp"
#include "estimators/algorithm.hpp"

namespace tracecount {

inline constexpr std::size_t kFlatTrials = 100;

/// The paper's rule: the first trial at which the running mean has stayed within 20% for 50 trials, and
/// differs by less than 2% from its value 100 trials before. The means are relative to the true count.
std::optional<std::size_t> trials_to_convergence(const std::vector<double>& running_means);

struct StudyOptions {
  std::vector<std::size_t> budgets{1, 5, 20, 50};
  std::size_t trials = 2000;
  std::size_t seeds = 5;
  std::uint64_t first_seed = 1;
  std::size_t jobs = 1;
  Deadline deadline{};
};

struct StudyRow {
  Estimator estimator;
  std::vector<std::vector<double>> values; ///< for each seed, each trial relative to the true count
  double relative_error = 0;               ///< after the last trial, averaged over the seeds
  double success_ratio = 0;
  std::optional<double> mean_trials{}; ///< to convergence, over the seeds that did; only if at least 60% did
  /// Quartiles of the trials to convergence over all seeds; empty where that seed did not converge.
  std::array<std::optional<double>, 3> quartiles{};
};

/// Fills in the row's figures from its values. Precondition: every seed has some.
void judge(StudyRow& row);

std::vector<double> running_means(const std::vector<double>& values);

/// Algorithm S at each budget. If the program is at hand, also Algorithm P (under sequential consistency)
/// and the default estimator at the paper's budget, without its attempt at an exact count.
std::vector<Estimator> studied_estimators(const ExecutablePtr& executable, const StudyOptions& options);

/// One row for each of those estimators; Algorithm S walks the recorded tree.
std::vector<StudyRow> study(const RecordedTree& tree, const ExecutablePtr& executable,
                            const StudyOptions& options);

/// The same estimators where the tree is out of reach: as many trials as the deadline allows, relative to
/// `reference`. Estimators of which no trial ends are left out.
std::vector<StudyRow> study_briefly(const ExecutablePtr& executable, const Real& reference,
                                    const StudyOptions& options);

} // namespace tracecount
