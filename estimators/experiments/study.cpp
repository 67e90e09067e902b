#include "estimators/study.hpp"

#include "estimators/paper/stochastic_enumeration.hpp"
#include "estimators/trials/trial_runner.hpp"

#include <atomic>
#include <cmath>
#include <future>

namespace tracecount {
namespace {

std::vector<double> run_series(const RecordedTree& tree, const ExecutablePtr& executable,
                               const Estimator& estimator, std::uint64_t seed, const StudyOptions& options) {
  std::vector<Real> values;
  if (estimator.algorithm == Algorithm::Se) {
    StochasticEnumeration search(tree, budget_of(estimator).value(), true);
    SeededChoices choices(seed, 0);
    while (values.size() < options.trials && !options.deadline.passed()) values.push_back(search(choices));
  } else {
    values = first_trials(executable, estimator, seed, options.trials, options.deadline);
  }
  if (values.size() < options.trials)
    throw LimitReached(fmt::format("{} ended the study", options.deadline.cause()));
  std::vector<double> relative(values.size());
  std::ranges::transform(values, relative.begin(),
                         [&](const Real& value) { return (value / tree.executions()).convert_to<double>(); });
  return relative;
}

} // namespace

void judge(StudyRow& row) {
  constexpr double kEnoughSeeds = 0.6; // as in the paper
  TRACECOUNT_ASSERT(std::ranges::none_of(row.values, &std::vector<double>::empty));
  const auto seeds = static_cast<double>(row.values.size());
  std::vector<double> converged;
  double total = 0;
  for (const std::vector<double>& values : row.values) {
    const std::vector<double> means = running_means(values);
    row.relative_error += std::abs(means.back() - 1) / seeds;
    if (const auto trials = trials_to_convergence(means))
      total += converged.emplace_back(static_cast<double>(*trials));
  }
  constexpr double kRounding = 1e-12;
  if (row.relative_error < kRounding) row.relative_error = 0;
  row.success_ratio = static_cast<double>(converged.size()) / seeds;
  if (row.success_ratio >= kEnoughSeeds) row.mean_trials = total / static_cast<double>(converged.size());
  std::ranges::sort(converged);
  for (std::size_t quarter = 1; quarter <= row.quartiles.size(); ++quarter) {
    const double place = (seeds - 1) * static_cast<double>(quarter) / 4;
    const auto above = static_cast<std::size_t>(std::ceil(place));
    if (above < converged.size())
      row.quartiles[quarter - 1] =
          std::lerp(converged[static_cast<std::size_t>(place)], converged[above], place - std::floor(place));
  }
}

std::vector<double> running_means(const std::vector<double>& values) {
  std::vector<double> means;
  means.reserve(values.size());
  double sum = 0;
  for (const double value : values) means.push_back((sum += value) / static_cast<double>(means.size() + 1));
  return means;
}

std::optional<std::size_t> trials_to_convergence(const std::vector<double>& running_means) {
  constexpr double kBand = 0.2;
  constexpr std::size_t kTrialsInBand = 50;
  constexpr double kFlatness = 0.02;
  std::size_t in_band = 0;
  for (std::size_t trial = 0; trial < running_means.size(); ++trial) {
    const double mean = running_means[trial];
    in_band = std::abs(mean - 1) <= kBand ? in_band + 1 : 0;
    if (in_band >= kTrialsInBand && trial >= kFlatTrials &&
        std::abs(mean - running_means[trial - kFlatTrials]) < kFlatness * mean)
      return trial + 1;
  }
  return std::nullopt;
}

std::vector<Estimator> studied_estimators(const ExecutablePtr& executable, const StudyOptions& options) {
  std::vector<Estimator> estimators;
  for (const std::size_t budget : options.budgets) estimators.push_back({Algorithm::Se, budget});
  if (!executable) return estimators;
  if (works_on(Algorithm::Pitt, *executable)) estimators.push_back({Algorithm::Pitt});
  estimators.push_back({Algorithm::Auto, kPapersBudget});
  return estimators;
}

std::vector<StudyRow> study(const RecordedTree& tree, const ExecutablePtr& executable,
                            const StudyOptions& options) {
  if (tree.executions() == 0)
    throw InputError("the program has no complete execution, so no error is relative to it");
  std::vector<StudyRow> rows;
  for (const Estimator& estimator : studied_estimators(executable, options))
    rows.push_back({estimator, std::vector<std::vector<double>>(options.seeds)});

  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t job = next++; job < rows.size() * options.seeds; job = next++) {
      StudyRow& row = rows[job / options.seeds];
      row.values[job % options.seeds] =
          run_series(tree, executable, row.estimator, options.first_seed + job % options.seeds, options);
    }
  };
  std::vector<std::future<void>> workers;
  while (workers.size() < std::min(options.jobs, rows.size() * options.seeds))
    workers.push_back(std::async(std::launch::async, work));
  for (std::future<void>& worker : workers) worker.get();
  std::ranges::for_each(rows, judge);
  return rows;
}

std::vector<StudyRow> study_briefly(const ExecutablePtr& executable, const Real& reference,
                                    const StudyOptions& options) {
  constexpr double kLargestPlotted = 1e100;
  const std::vector<Estimator> estimators = studied_estimators(executable, options);
  auto series_left = static_cast<double>(estimators.size() * options.seeds);
  std::vector<StudyRow> rows;
  for (const Estimator& estimator : estimators) {
    StudyRow row{estimator};
    for (std::size_t seed = 0; seed < options.seeds && reference != 0; ++seed) {
      const Deadline share = options.deadline.within(options.deadline.seconds_left() / series_left--);
      std::vector<double> values;
      for (const Real& value :
           first_trials(executable, estimator, options.first_seed + seed, options.trials, share))
        values.push_back(std::min<Real>(value / reference, kLargestPlotted).convert_to<double>());
      if (!values.empty()) row.values.push_back(std::move(values));
    }
    if (!row.values.empty()) judge(rows.emplace_back(std::move(row)));
  }
  return rows;
}

} // namespace tracecount
