// When to stop: a time limit, or an interrupt.
#pragma once

#include "tracecount/limits.hpp"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>

namespace tracecount {

class Stopwatch {
public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

class Deadline {
public:
  Deadline() = default;
  Deadline(std::optional<double> seconds, std::stop_token stop)
      : limit_(seconds.value_or(kNever)), stop_(std::move(stop)) {}
  explicit Deadline(const Limits& limits) : Deadline(limits.seconds, limits.stop) {}

  [[nodiscard]] double seconds_left() const { return std::max(0.0, limit_ - watch_.seconds()); }
  [[nodiscard]] bool passed() const { return interrupted() || watch_.seconds() >= limit_; }
  [[nodiscard]] bool interrupted() const { return stop_.stop_requested(); }
  /// For a part of the work: the same limits, but with the time that is left.
  [[nodiscard]] Limits left_of(Limits limits) const {
    limits.seconds = limit_ == kNever ? std::nullopt : std::optional(seconds_left());
    return limits;
  }
  /// A deadline at most `seconds` from now, and no later than this one.
  [[nodiscard]] Deadline within(double seconds) const { return {std::min(seconds, seconds_left()), stop_}; }
  /// Why the deadline passed, as a noun phrase.
  [[nodiscard]] const char* cause() const { return interrupted() ? "an interrupt" : "the time limit"; }

private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();
  Stopwatch watch_;
  double limit_ = kNever;
  std::stop_token stop_;
};

/// For steps too short to read the clock at each.
class DeadlineWatch {
public:
  explicit DeadlineWatch(Deadline deadline) : deadline_(std::move(deadline)) {}

  /// True at one step in a few hundred, once the deadline has passed.
  [[nodiscard]] bool tick() { return ++steps_ == 0 && deadline_.passed(); }
  [[nodiscard]] const char* cause() const { return deadline_.cause(); }

private:
  Deadline deadline_;
  std::uint8_t steps_ = 0;
};

} // namespace tracecount
