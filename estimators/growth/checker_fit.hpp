// Another checker's time, as a function of the *work* of a size:
//
//     seconds = start + rate · work ^ exponent.
//
// The rate belongs to the program, and drifts with its size, so a forecast starts from the largest size that
// was run. The exponent takes up that drift, and the checker's own reductions. It is read off the last two
// sizes, and drawn towards 1 as far as their times are noise.
#pragma once

#include "tracecount/real.hpp"

namespace tracecount {

class CheckerFit {
public:
  struct Forecast {
    Real seconds;
    bool is_poor = true;  ///< it may well be off by more than a factor of 2
    bool is_blind = true; ///< no run has taken longer than the checker's start, so it is more of a bound
  };

  /// The work is positive.
  void add(const Real& work, double seconds);
  /// Of a run that was ended after that time.
  void add_unfinished(const Real& work, double seconds);
  /// Empty if no run has finished.
  [[nodiscard]] std::optional<Forecast> forecast(const Real& work) const;

private:
  struct Run {
    double log_work = 0;
    double seconds = 0;
  };

  [[nodiscard]] double start() const;

  std::vector<Run> runs_; ///< by rising work
  std::optional<Run> unfinished_;
  bool has_missed_ = false; ///< its forecast of the latest run
};

} // namespace tracecount
