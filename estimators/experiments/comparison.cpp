#include "tracecount/compare.hpp"

#include "core/trees/search_space.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/own/own_trial.hpp"

namespace tracecount {
namespace {

ComparedEstimator run_one(const Program& program, const Estimator& estimator, const ComparisonOptions& all,
                          double seconds) {
  constexpr double kDefaultPrecision = 0.005; // so that an easy program does not take all the time
  EstimateOptions options = all.estimate;
  options.estimator = estimator;
  const bool sets_own_trials = kind_of(options.estimator).takes_shape; // and may enumerate without end
  if (all.time_binds || sets_own_trials) options.limits.seconds = seconds;
  if (!options.trials && !options.precision && !sets_own_trials) options.precision = kDefaultPrecision;
  const Stopwatch watch;
  ComparedEstimator row{options.estimator};
  try {
    row.result = estimate(program, options);
  } catch (const LimitReached& limit) {
    row.stopped_by = limit.what();
  } catch (const std::bad_alloc&) {
    row.stopped_by = "the memory limit came before any trial had ended";
  }
  row.seconds = watch.seconds();
  return row;
}

} // namespace

Comparison compare(const Program& program, const ComparisonOptions& options) {
  constexpr double kLargestError = 1e300;
  const Stopwatch watch;
  Comparison all{count(program, options.count), watch.seconds()};
  all.findings = all.count.findings;
  const double seconds_in_all =
      options.count.limits.seconds.value_or(all.count_seconds) + options.seconds_for_estimators;
  std::vector<Estimator> estimators;
  for (const auto& [name, algorithm] : names_of(estimator_kind)) {
    Estimator each = options.estimate.estimator;
    each.algorithm = algorithm;
    each.own.reset();
    if (works_on(each, *program.executable()))
      estimators.push_back(fitted(each));
    else
      all.left_out.push_back(algorithm);
  }
  for (const OwnEstimator& own : options.own) estimators.push_back(with_own(options.estimate.estimator, own));
  for (const Estimator& estimator : estimators) {
    if (options.estimate.limits.stop.stop_requested()) break;
    // One that overruns its share takes that from the later ones.
    const double share = options.seconds_for_estimators / static_cast<double>(estimators.size());
    const double left = options.time_binds ? seconds_in_all - watch.seconds() : share;
    ComparedEstimator& row = all.estimators.emplace_back(
        left > 0
            ? run_one(program, estimator, options, std::min(share, left))
            : ComparedEstimator{.estimator = estimator, .stopped_by = "the time limit came before its turn"});
    if (!row.result) continue;
    merge(all.findings, row.result->findings);
    if (all.count.exact() && all.count.executions != 0)
      row.relative_error =
          std::min<Real>(row.result->value / to_real(all.count.executions) - 1, kLargestError)
              .convert_to<double>();
  }
  return all;
}

} // namespace tracecount
