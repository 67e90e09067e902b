// When to stop: a time limit, or an interrupt.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>

namespace tracecount {

/// Set by the program's signal handler; every long loop polls it through a Deadline.
inline std::atomic<bool> interrupt_requested{false};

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
  explicit Deadline(std::optional<double> seconds) : limit_(seconds.value_or(kNever)) {}

  [[nodiscard]] double seconds_left() const { return std::max(0.0, limit_ - watch_.seconds()); }
  [[nodiscard]] bool passed() const { return interrupt_requested || watch_.seconds() >= limit_; }
  /// A deadline at most `seconds` from now, and no later than this one.
  [[nodiscard]] Deadline within(double seconds) const { return Deadline(std::min(seconds, seconds_left())); }
  /// Why the deadline passed, as a noun phrase.
  [[nodiscard]] static const char* cause() { return interrupt_requested ? "an interrupt" : "the time limit"; }

private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();
  Stopwatch watch_;
  double limit_ = kNever;
};

/// For steps too short to read the clock at each.
class DeadlineWatch {
public:
  explicit DeadlineWatch(const Deadline& deadline) : deadline_(deadline) {}

  /// True at one step in a few hundred, once the deadline has passed.
  [[nodiscard]] bool tick() { return ++steps_ == 0 && deadline_.passed(); }

private:
  Deadline deadline_;
  std::uint8_t steps_ = 0;
};

} // namespace tracecount
