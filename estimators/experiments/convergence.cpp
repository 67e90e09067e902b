#include "estimators/experiments/convergence.hpp"

#include "core/support/self_check.hpp"

#include <algorithm>
#include <cmath>

namespace tracecount {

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

} // namespace tracecount
