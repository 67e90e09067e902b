// How a program's executions, and the time to enumerate them, grow with one of its parameters.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

/// Another model checker, whose time is to be foreseen.
struct Checker {
  std::string command{}; ///< for the shell, with `{}` for the size
  double seconds = 10;   ///< it is run only at sizes that are expected to take less, and is ended after that
};

struct CheckerTime {
  std::optional<Real> seconds{}; ///< empty after an error of the checker, and while no run has finished
  bool is_measured = false;      ///< otherwise a forecast
  bool is_poor = false;          ///< that may well be off by more than a factor of 2
  std::string failure{};
  bool is_late = false; ///< it has failed only in that it did not end in time
  std::string output{}; ///< the end of what it has printed, if it has failed
};

struct GrowthRow {
  std::int64_t value = 0;
  std::optional<Estimate> executions{};   ///< exact, if the count was in reach
  std::optional<Real> forecast_seconds{}; ///< of `trust` on one core; reads-from classes have none
  bool is_forecast_rough = false;
  std::optional<ProgramBug> bug{}; ///< or a deadlock
  std::string error{};             ///< why there is neither a figure nor a bug
  bool is_refused = false;         ///< that is bad input, and no limit
  Findings findings{};
  CheckerTime checker{};
};

struct Growth {
  std::string parameter{};
  std::vector<GrowthRow> rows{}; ///< the last ones are missing after an interrupt
  std::optional<double> within_seconds{};
  std::optional<std::int64_t> largest_within{}; ///< of the sizes without a bug whose forecast fits
  bool has_checker = false;                     ///< the forecasts that must fit are then those of its time
};

inline constexpr double kDefaultSecondsForSize = 5;

struct GrowthOptions {
  std::string parameter = "N"; ///< for tables and pages
  std::vector<std::int64_t> values{};
  std::optional<double> within_seconds{};
  std::uint64_t seed = 1;
  Limits limits{};                                    ///< the time is for each size
  std::function<void(const Growth&)> after_row{};     ///< with the rows so far
  std::function<void(std::int64_t value)> progress{}; ///< called often, on the caller's thread
  std::optional<Checker> checker{};
};

/// Counts each size until one is out of reach, and estimates from there on. `load` makes the program of a
/// size. What goes wrong at a size is noted in its row, except that an InputError at the first is thrown.
Growth growth(const std::function<Program(std::int64_t value)>& load, const GrowthOptions& options);

} // namespace tracecount
