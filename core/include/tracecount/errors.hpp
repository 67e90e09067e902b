// The exceptions that tracecount's functions throw. A message, like a warning or a piece of advice, names an
// option by its field, as in "pass LoadOptions::unroll = K".
#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace tracecount {

/// Bad input or usage. The message names the file, the line and the cause.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A limit on time, memory or size, or an interrupt, ended the work before it had a result.
class LimitReached : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// One event of a run, in words.
struct ScheduleStep {
  std::string thread;
  std::string event;
  std::string where; ///< file:line
};
using Schedule = std::vector<ScheduleStep>;

/// The program under study fails on some schedule.
class ProgramBug : public std::runtime_error {
public:
  ProgramBug(const std::string& message, Schedule schedule)
      : std::runtime_error(message), schedule_(std::move(schedule)) {}
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }

private:
  Schedule schedule_;
};

} // namespace tracecount
