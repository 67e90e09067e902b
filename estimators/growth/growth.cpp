#include "tracecount/growth.hpp"

#include "core/models/equivalences.hpp"
#include "core/trees/findings.hpp"
#include "estimators/experiments/forecast.hpp"
#include "estimators/growth/checker_timer.hpp"
#include "estimators/trials/conclusion.hpp"

namespace tracecount {
namespace {

/// One size after the other.
class Sweep {
public:
  explicit Sweep(const GrowthOptions& options) : options_(options) {
    if (options.checker) timer_.emplace(options);
  }

  /// Fills the row as far as it gets before an exception.
  void measure(const Program& program, GrowthRow& row) {
    constexpr double kShareOfCount = 0.4;
    constexpr double kShareOfForecast = 0.25;
    value_ = row.value;
    const double seconds = options_.limits.seconds.value_or(kDefaultSecondsForSize);
    const Deadline deadline((1 - kShareOfForecast) * seconds, options_.limits.stop);
    const CountResult counted = counts_ ? count_within(program, kShareOfCount * seconds) : CountResult{};
    merge(row.findings, counted.findings);
    if (counts_ && counted.exact()) {
      set_exact(row.executions.emplace(Estimate{.findings = counted.findings}), counted.executions);
    } else {
      counts_ = false;
      row.executions =
          estimate(program, within(std::max(deadline.seconds_left(), kShareOfForecast * seconds)));
      hold_against(*row.executions, counted.executions);
      counts_ = row.executions->exact.has_value();
      merge(row.findings, row.executions->findings);
    }
    std::optional<Estimate> nodes;
    if (has_trust_tree(*program.executable()) && !deadline.interrupted()) {
      const Forecast foreseen = forecast_given(program, *row.executions, within(kShareOfForecast * seconds));
      merge(row.findings, foreseen.nodes.findings);
      row.forecast_seconds = foreseen.seconds;
      row.is_forecast_rough = !foreseen.nodes.trusted();
      nodes = foreseen.nodes;
    }
    if (timer_ && !row.findings.deadlock && !deadline.interrupted()) row.checker = timer_->time(row, nodes);
  }

private:
  [[nodiscard]] EstimateOptions within(double seconds) const {
    EstimateOptions options{.seed = options_.seed, .limits = options_.limits};
    options.limits.seconds = seconds;
    if (options_.progress) options.progress = [this](const EstimateProgress&) { options_.progress(value_); };
    return options;
  }

  [[nodiscard]] CountResult count_within(const Program& program, double seconds) const {
    CountOptions options{.limits = within(seconds).limits};
    if (options_.progress) options.progress = [this](const Count&) { options_.progress(value_); };
    return count(program, options);
  }

  const GrowthOptions& options_;
  std::optional<CheckerTimer> timer_;
  std::int64_t value_ = 0;
  bool counts_ = true; ///< the size before was in reach
};

} // namespace

Growth growth(const std::function<Program(std::int64_t value)>& load, const GrowthOptions& options) {
  Growth all{.parameter = options.parameter,
             .within_seconds = options.within_seconds,
             .has_checker = options.checker.has_value()};
  Sweep sweep(options);
  bool has_checker_failed = false; // at the last size that it was run at, so its forecasts promise nothing
  for (const std::int64_t value : options.values) {
    if (options.limits.stop.stop_requested()) break;
    GrowthRow& row = all.rows.emplace_back(GrowthRow{value});
    try {
      const Program program = load(value);
      if (options.within_seconds && !options.checker)
        require_trust_tree(program, "GrowthOptions::within_seconds");
      sweep.measure(program, row);
    } catch (const ProgramBug& bug) {
      row = {.value = value, .bug = bug};
    } catch (const InputError& error) {
      if (all.rows.size() == 1) throw;
      row = {.value = value, .error = error.what(), .is_refused = true};
    } catch (const LimitReached& limit) {
      if (!row.executions) row.error = limit.what();
    } catch (const std::bad_alloc&) {
      if (!row.executions) row.error = "the memory limit came before any trial had ended";
    }
    if (row.findings.deadlock)
      row.bug.emplace("deadlock: some runs leave threads waiting forever", *row.findings.deadlock);
    const std::optional<Real>& seconds = options.checker ? row.checker.seconds : row.forecast_seconds;
    has_checker_failed = !row.checker.is_measured && (has_checker_failed || !row.checker.failure.empty());
    if (options.within_seconds && !row.bug && !has_checker_failed && seconds &&
        *seconds <= *options.within_seconds)
      all.largest_within = std::max(value, all.largest_within.value_or(value));
    if (options.after_row) options.after_row(all);
  }
  return all;
}

} // namespace tracecount
