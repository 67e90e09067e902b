// How many trials an estimate makes, and with what budget. Stopping when the trials themselves look good
// enough, or when slow ones have used up the time, would bias their mean. So a pilot series, which is then
// thrown away, fixes the number of trials beforehand.
#pragma once

#include "estimators/trials/trial_runner.hpp"

namespace tracecount {

inline constexpr std::uint64_t kEndlessTrials = std::uint64_t{1} << 60U;

/// Checkpoints store this, field by field.
struct Plan {
  /// Extended: the planned trials fell short of the precision, and more are made until it is reached.
  enum class Stage : std::uint8_t { Pilot, Planned, Extended } stage = Stage::Pilot;
  std::optional<std::size_t> budget;
  Series series;
  Summary pilot; ///< once it has ended; until then, those from which the estimator has learned
  Count at_least;

  /// A trial has ended, and none has made a random choice.
  [[nodiscard]] bool is_certain() const { return series.summary.trials > 0 && !series.random; }
  [[nodiscard]] bool is_within(double precision) const;
  /// So many trials gave 0 that a search for a precision should end.
  [[nodiscard]] bool is_hopeless() const;
};

/// With a number of trials, the time only ends the run and has no part in planning it.
inline bool is_timed(const EstimateOptions& options) { return options.limits.seconds && !options.trials; }

/// A run in several sittings must get through its opening, however short they are.
inline Deadline for_opening(const EstimateOptions& options, const Deadline& deadline) {
  return options.checkpoint && !is_timed(options) ? Deadline({}, options.limits.stop) : deadline;
}

Plan first_plan(const ExecutablePtr& executable, const EstimateOptions& options, const Opening& opening,
                const Deadline& deadline);
/// Turns the pilot into the planned series.
void plan_after_pilot(Plan& plan, const EstimateOptions& options, const TrialRunner& runner,
                      const Deadline& deadline);
/// Whether a run with these options can have saved the plan.
bool makes_sense(const Plan& plan, const EstimateOptions& options);

/// The options that shape an estimate. Checkpoints store this text, so its wording stays.
std::string describe_run(const EstimateOptions& options);

[[noreturn]] void fail_for_want_of_trials(const Deadline& deadline, const Count& at_least);

} // namespace tracecount
