#pragma once

#include "tracecount/deadline.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tracecount {

struct ProcessResult {
  int status = 0; ///< the exit code, or 128 plus the signal
  std::string output;
  std::string errors;
};

/// Runs `command[0]`, found on PATH, with an argument list and no shell. Empty if it is not installed.
/// At the deadline it ends the process and throws LimitReached.
std::optional<ProcessResult> run_process(std::vector<std::string> command, std::string_view input = {},
                                         const Deadline& deadline = {});

} // namespace tracecount
