// The exceptions that tracecount's functions throw. A message, like a warning or a piece of advice, names an
// option by its field, as in "pass LoadOptions::unroll = K".
#pragma once

#include <cstdint>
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

  std::string
      inside{}; ///< the line in a library's header, if `where` only calls it; not for the standard library
  std::string caller{}; ///< the line that has called into a header, if `where` is in one
  std::string call{};   ///< the function of a library that `where` calls, if that is known
  std::string remark{}; ///< names the other access of a race, or the write that a stale read takes

  /// How much the step tells about the failure.
  enum class Weight : std::uint8_t {
    Own,      ///< no other thread has a part in it
    Shared,   ///< an access to a cell that threads exchange values through
    Exchange, ///< an access that conflicts with one of another thread; a spawn or a join
    Key,      ///< the failure and what it reads, a race, a stale read, a choice
  } weight = Weight::Key;
  bool is_inner_work = false; ///< of a library's function, whose name says enough

  // Internal: this step's part of a schedule file.
  std::string stored{};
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
