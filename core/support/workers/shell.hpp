// Runs a user's command line, and leaves none of its processes behind.
#pragma once

#include "tracecount/deadline.hpp"

#include <functional>
#include <string>

namespace tracecount {

struct ShellRun {
  std::optional<int> status{}; ///< the exit code, or 128 plus the signal; empty if the deadline has ended it
  double seconds = 0;
  std::string output{}; ///< the last 4 KiB of both streams
};

/// The command gets no input and no terminal. All that it has started ends with it, and also if this process
/// is killed. `waiting` is called some times a second.
ShellRun run_in_shell(const std::string& command, const Deadline& deadline,
                      const std::function<void()>& waiting = {});

} // namespace tracecount
