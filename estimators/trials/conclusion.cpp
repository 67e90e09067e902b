#include "estimators/trials/conclusion.hpp"

#include "core/trees/search_space.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// The pilot has no part in the figure, but it may have met a tail that the planned trials missed.
std::string doubt_about(const Summary& summary, const Summary& pilot) {
  std::string doubt = summary.doubt();
  if (!doubt.empty() || pilot.largest <= summary.largest) return doubt;
  Summary both = summary;
  both.merge(pilot);
  return both.doubt().empty()
             ? ""
             : "a pilot trial gave far more than the trials that count, so the interval cannot be trusted";
}

/// The trials are skewed to the right, so the interval is symmetric for the logarithm and not for the count.
Interval interval_around(const Real& mean, const Real& half_width, const Real& proved) {
  const Real factor = std::exp(std::min((half_width / mean).convert_to<double>(), 100.0));
  const Real high = std::max<Real>(mean * factor, 1);
  return {std::min<Real>(std::max<Real>(mean / factor, proved), mean), high};
}

} // namespace

void hold_against(Estimate& result, const Count& at_least) {
  result.at_least = std::max(result.at_least, at_least);
  if (result.exact || (result.interval ? result.interval->high : result.value) >= to_real(result.at_least))
    return;
  result.doubts.push_back(
      fmt::format("the trials gave {}, less than an unfinished exact count had reached; the figure is that "
                  "lower bound, and may be far too low",
                  to_text(result.value, 3)));
  result.lower_bound = result.value = to_real(result.at_least);
  result.standard_error.reset();
  result.interval.reset();
  result.contradicted = true;
  result.unbiased = false;
}

void set_exact(Estimate& result, const Count& count) {
  result.exact = count;
  result.lower_bound = result.value = to_real(count);
  result.standard_error = 0;
  result.interval = {result.value, result.value};
}

void conclude(Estimate& result, const Plan& plan, const EstimateOptions& options, const Deadline& deadline) {
  const Series& series = plan.series;
  const Summary& summary = series.summary.trials == 0 ? plan.pilot : series.summary;
  if (summary.trials == 0) fail_for_want_of_trials(deadline, plan.at_least);
  const std::optional<Real> half = summary.margin();
  result.value = summary.mean;
  result.standard_error = summary.standard_error();
  const Real proved =
      std::max<Real>(to_real(plan.at_least), summary.largest == 0 && plan.pilot.largest == 0 ? 0 : 1);
  // Markov's inequality: an unbiased estimate is 20 times the count or more in at most one run in 20.
  result.lower_bound = result.unbiased ? std::max<Real>(proved, summary.mean / 20) : proved;
  if (half) result.interval = interval_around(summary.mean, *half, proved);
  result.trials = summary.trials;
  result.trial_values = summary.kept.values;
  result.at_least = plan.at_least;
  result.interrupted = deadline.interrupted();
  merge(result.findings, series.findings);

  if (plan.is_certain()) {
    // Nothing was left to chance. The value is a small whole number, up to rounding.
    if (options.estimator.own)
      result.notes.emplace_back("the estimator made no random choice");
    else if (result.unbiased)
      set_exact(result, round(summary.mean).convert_to<std::uint64_t>());
    return;
  }
  hold_against(result, plan.at_least);
  if (result.contradicted) return;
  if (plan.stage != Plan::Stage::Planned || series.summary.trials < series.wanted) {
    result.stopped_on_data = std::exchange(result.unbiased, false);
    result.notes.push_back(
        plan.stage == Plan::Stage::Extended
            ? "the planned trials fell short of the precision and were extended; stopping on the data adds a "
              "slight bias"
            : fmt::format("{} ended the trials before their planned number, which adds a slight bias",
                          deadline.cause()));
  }
  if (std::string doubt = doubt_about(summary, plan.pilot); !doubt.empty())
    result.doubts.push_back(std::move(doubt));
  else if (summary.squares == 0)
    result.notes.emplace_back("every trial gave the same value; that does not prove it exact");
  if (options.precision && !plan.is_within(*options.precision))
    result.notes.emplace_back("the precision asked for was not reached");
}

} // namespace tracecount
