// The exact count beside every estimator, in one time limit.
#pragma once

#include "tracecount/tree.hpp"

namespace tracecount {

struct ComparisonOptions {
  CountOptions count{.limits = {.seconds = 4}}; ///< with its own share of the time
  EstimateOptions estimate{};                   ///< for each estimator in turn
  double seconds_for_estimators = 6;            ///< shared equally among them
  bool time_binds = true;                       ///< false if a number of trials may take as long as it needs
  std::vector<OwnEstimator> own{};              ///< their rows come last
};

struct ComparedEstimator {
  Estimator estimator;
  std::optional<Estimate> result;
  std::string stopped_by; ///< if there is no result
  std::optional<double> relative_error;
  double seconds = 0;
};

struct Comparison {
  CountResult count;
  double count_seconds = 0;
  std::vector<ComparedEstimator> estimators; ///< those that work under the model; the default comes first
  std::vector<Algorithm> left_out;
  Findings findings;
};

/// Throws as `count` does.
Comparison compare(const Program& program, const ComparisonOptions& options = {});

} // namespace tracecount
