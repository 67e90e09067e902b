// The tables that people read.
#include "tracecount/tables.hpp"

#include "tracecount/algorithms.hpp"
#include "tracecount/real.hpp"

#include <fmt/format.h>

namespace tracecount {
namespace {

std::string error_text(double error) {
  constexpr double kLargestAsPercentage = 9;
  return error == 0                     ? "0"
         : error > kLargestAsPercentage ? fmt::format("{:.3g} times", 1 + error)
                                        : fmt::format("{:+.3g}%", 100 * error);
}

const char* remark_on(const Estimate& result) {
  if (result.exact) return "exact";
  if (met_nothing(result)) return "every trial gave 0";
  if (result.contradicted) return "the trials fell short of this bound";
  if (!result.doubts.empty() && (result.unbiased || result.stopped_on_data))
    return "interval not to be trusted";
  return result.unbiased ? "" : bias_text(result);
}

/// A long count is rounded to fit its column.
std::string short_value_text(const Estimate& found) {
  constexpr double kLongest = 1e22;
  constexpr int kDigits = 12;
  constexpr double kSafelyBelow = 0.95; // whichever way two digits are rounded
  if (found.contradicted) return "at least " + to_text(kSafelyBelow * found.value, 2);
  return found.exact && found.value >= kLongest ? to_text(found.value, kDigits) : value_text(found);
}

std::string remark_on(const GrowthRow& row) {
  std::vector<std::string> remarks;
  if (row.bug) remarks.push_back(std::string("bug: ") + row.bug->what());
  if (!row.error.empty()) remarks.push_back(row.error.substr(0, row.error.find('\n')));
  if (row.executions && !row.executions->trusted()) remarks.emplace_back(remark_on(*row.executions));
  if (row.is_forecast_rough) remarks.emplace_back("rough forecast");
  if (!row.checker.failure.empty()) remarks.push_back(row.checker.failure);
  if (row.checker.is_poor) remarks.emplace_back("poor fit of the checker");
  if (row.findings.hang) remarks.emplace_back("a loop can spin forever");
  if (row.findings.cut) remarks.emplace_back("the loop bound cut some runs");
  return fmt::format("{}", fmt::join(remarks, "; "));
}

std::string checker_text(const CheckerTime& time) {
  if (!time.seconds) return {};
  return duration_text(*time.seconds) + (time.is_measured ? ", measured" : ", forecast");
}

} // namespace

Table table_of(const Comparison& comparison) {
  Table table{{"algorithm", "estimate", "error", "95% interval", "trials", "time", "remark"}};
  for (const ComparedEstimator& row : comparison.estimators) {
    const std::string time = duration_text(row.seconds);
    if (const std::optional<Estimate>& result = row.result)
      table.push_back({label_of(result->estimator), value_text(*result),
                       row.relative_error ? error_text(*row.relative_error) : "",
                       result->exact ? "" : interval_text(result->interval), std::to_string(result->trials),
                       time, remark_on(*result)});
    else
      table.push_back({label_of(row.estimator), "", "", "", "", time, row.stopped_by});
  }
  return table;
}

Table table_of(const std::vector<StudyRow>& rows) {
  Table table{{"estimator", "relative error", "success ratio", "trials to converge", "lower quartile",
               "median", "upper quartile"}};
  for (const StudyRow& row : rows) {
    table.push_back({label_of(row.estimator), fmt::format("{:.3g}", row.relative_error),
                     fmt::format("{:.2f}", row.success_ratio)});
    for (const std::optional<double>& trials :
         {row.mean_trials, row.quartiles[0], row.quartiles[1], row.quartiles[2]})
      table.back().push_back(trials ? fmt::format("{:.0f}", *trials) : "failed");
  }
  return table;
}

Table table_of(const Growth& growth) {
  Table table{{growth.parameter, "executions", "kind", "95% interval", "time to enumerate", "remark"}};
  if (growth.has_checker) table.back().insert(table.back().end() - 1, "your checker");
  for (const GrowthRow& row : growth.rows) {
    const std::optional<Estimate>& found = row.executions;
    const char* kind = found && found->exact ? "exact" : "estimate";
    table.push_back({std::to_string(row.value), found ? short_value_text(*found) : "", found ? kind : "",
                     found && !found->exact ? interval_text(found->interval) : "",
                     row.forecast_seconds ? duration_text(*row.forecast_seconds) : ""});
    if (growth.has_checker) table.back().push_back(checker_text(row.checker));
    table.back().push_back(remark_on(row));
  }
  return table;
}

} // namespace tracecount
