#pragma once

#include <string>

namespace tracecount::cli {

/// Runs `tracecount`, or the one command that `program` names. Returns the exit code.
int run_app(const std::string& program, int argc, char** argv);

} // namespace tracecount::cli
