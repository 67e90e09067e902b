#include "estimators/growth/checker_timer.hpp"

#include "core/support/workers/shell.hpp"
#include "estimators/real.hpp"
#include "tracecount/tables.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

namespace tracecount {

CheckerTimer::CheckerTimer(const GrowthOptions& options)
    : options_(options), checker_(options.checker.value()) {
  if (checker_.command.find("{}") == std::string::npos)
    throw InputError("the command of GrowthOptions::checker has no {} for the size");
}

// The nodes of D(P) predict a checker better than the executions do, since runs that block cost time too. But
// an estimate of the nodes is soon off by a factor, and one of the executions is not. So the nodes are then
// taken to go on as the power of the executions that they have been.
CheckerTimer::Work CheckerTimer::work_of(const Estimate& executions, const std::optional<Estimate>& nodes) {
  constexpr double kLeastStep = 0.4; // in the logarithm of the executions
  constexpr double kLargestPower = 1.5;
  const Real counted = std::max<Real>(executions.value, 1);
  if (!nodes) return {counted, !executions.trusted()};
  const Real own = std::max<Real>(nodes->value, 1);
  if (nodes->trusted()) {
    anchors_.push_back({log_of(counted), log_of(own)});
    return {own};
  }
  if (anchors_.size() < 2) return {std::max(own, counted), true};
  const Anchor& last = anchors_.back();
  const Anchor& before = anchors_[anchors_.size() - 2];
  const double step = last.log_executions - before.log_executions;
  if (step < kLeastStep) return {std::max(own, counted), true};
  const double power = std::clamp((last.log_nodes - before.log_nodes) / step, 1.0, kLargestPower);
  return {
      std::max(exp_of(last.log_nodes + power * (log_of(counted) - last.log_executions)), nodes->lower_bound),
      !executions.trusted()};
}

CheckerTime CheckerTimer::time(const GrowthRow& row, const std::optional<Estimate>& nodes) {
  constexpr double kTimesOurOwn = 15; // about what GenMC takes
  const Work work = work_of(row.executions.value(), nodes);
  const std::optional<CheckerFit::Forecast> foreseen = fit_.forecast(work.amount);
  const Real own = row.forecast_seconds.value_or(0);
  const Real expected = !foreseen            ? own
                        : foreseen->is_blind ? std::min<Real>(foreseen->seconds, kTimesOurOwn * own)
                                             : foreseen->seconds;
  if (expected <= checker_.seconds && !(hopeless_work_ && work.amount >= *hopeless_work_))
    return run(row.value, work.amount);
  if (!foreseen) return {};
  return {.seconds = foreseen->seconds, .is_poor = foreseen->is_poor || work.is_rough || has_failed_};
}

CheckerTime CheckerTimer::run(std::int64_t size, const Real& work) {
  const Deadline deadline(checker_.seconds, options_.limits.stop);
  ShellRun run =
      run_in_shell(boost::replace_all_copy(checker_.command, "{}", std::to_string(size)), deadline, [&] {
        if (options_.progress) options_.progress(size);
      });
  if (deadline.interrupted()) return {};
  has_failed_ = run.status != 0;
  if (!has_failed_) {
    fit_.add(work, run.seconds);
    return {.seconds = run.seconds, .is_measured = true};
  }
  if (run.status)
    return {.failure = fmt::format("the checker failed with exit code {}", *run.status),
            .output = std::move(run.output)};
  fit_.add_unfinished(work, run.seconds);
  hopeless_work_ = work;
  const std::optional<CheckerFit::Forecast> foreseen = fit_.forecast(work);
  return {.seconds = foreseen ? std::optional(foreseen->seconds) : std::nullopt,
          .is_poor = foreseen.has_value(),
          .failure = "the checker had not ended after " + duration_text(checker_.seconds),
          .is_late = true,
          .output = std::move(run.output)};
}

} // namespace tracecount
