// Single figures in words.
#include "tracecount/names.hpp"
#include "tracecount/real.hpp"
#include "tracecount/tables.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// The last one is the first that the error can change.
int digits_for(const Real& value, const std::optional<Real>& error) {
  constexpr int kFewest = 2;
  constexpr int kMost = 6;
  if (!error || value == 0) return kFewest;
  if (*error == 0) return kMost;
  return std::clamp(static_cast<int>(std::floor(log10_of(value)) - std::floor(log10_of(*error))) + 1, kFewest,
                    kMost);
}

int digits_for(const Interval& interval) {
  return digits_for(interval.high, (interval.high - interval.low) / 4);
}

Real as_printed(const Real& value, int digits) { return Real(to_text(value, digits)); }

} // namespace

const char* bias_text(const Estimate& estimate) {
  if (estimate.unbiased) return "unbiased";
  return estimate.stopped_on_data ? "slightly biased by its stopping" : "biased";
}

std::string value_text(const Estimate& estimate) {
  if (estimate.contradicted) return "at least " + estimate.at_least.str();
  if (estimate.exact) return estimate.exact->str();
  const int digits = digits_for(estimate.value, estimate.trusted() ? estimate.standard_error : std::nullopt);
  if (!estimate.interval) return to_text(estimate.value, digits);
  // With the digits of its interval, rounding cannot take the value out of that.
  const int theirs = digits_for(*estimate.interval);
  const Real printed = as_printed(estimate.value, digits);
  const bool is_inside = printed >= as_printed(estimate.interval->low, theirs) &&
                         printed <= as_printed(estimate.interval->high, theirs);
  return to_text(estimate.value, is_inside ? digits : theirs);
}

std::string interval_text(const std::optional<Interval>& interval) {
  if (!interval) return "unknown";
  const int digits = digits_for(*interval);
  return fmt::format("{} to {}", to_text(interval->low, digits), to_text(interval->high, digits));
}

std::string duration_text(double seconds) {
  constexpr std::array<Named<double>, 4> kSpans{
      {{"years", 365.25 * 86400}, {"days", 86400}, {"h", 3600}, {"min", 60}}};
  for (const auto& [name, length] : kSpans)
    if (seconds >= 2 * length) return fmt::format("{:.3g} {}", seconds / length, name);
  return fmt::format("{:.{}f} s", seconds, seconds < 1 ? 3 : 1);
}

std::string duration_text(const Real& seconds) {
  constexpr double kLongest = 1e300;
  return seconds < kLongest ? duration_text(seconds.convert_to<double>()) : to_text(seconds, 3) + " s";
}

} // namespace tracecount
