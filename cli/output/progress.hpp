// A line on standard error that follows a long run, if that is a terminal.
#pragma once

#include "cli/command.hpp"
#include "tracecount/real.hpp"

#include <thread>

namespace tracecount::cli {

class ProgressLine {
public:
  explicit ProgressLine(const Common& common);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  [[nodiscard]] bool enabled() const { return enabled_; }
  /// Whether it is time to show something new.
  [[nodiscard]] bool due() const { return enabled_ && watch_.seconds() >= next_; }
  void show(const std::string& text);
  void show(double share, const std::string& text);
  [[nodiscard]] double seconds() const { return watch_.seconds(); }

private:
  bool enabled_;
  bool shown_ = false;
  Stopwatch watch_;
  double next_ = 0.4;
};

/// Shows a text and the seconds so far while it lives, for work that cannot report its progress.
class WaitingLine {
public:
  WaitingLine(const Common& common, std::string text);

private:
  ProgressLine line_;
  std::jthread ticker_;
};

/// The share of a count that is covered, and the time left. The total is an estimate that is renewed now and
/// then, and never lies below what is counted.
class CountProgress {
public:
  CountProgress(const Common& common, Program program)
      : line_(common), program_(std::move(program)), deadline_(common.limits), stop_(common.limits.stop),
        seed_(common.seed) {}

  void operator()(const Count& counted);

private:
  void renew_estimate();

  ProgressLine line_;
  Program program_;
  Deadline deadline_;
  std::stop_token stop_;
  std::uint64_t seed_;
  Real total_ = 0;
  double next_estimate_ = 0;
  std::optional<std::pair<double, Real>> first_; ///< the time and the count at the first call
};

} // namespace tracecount::cli
