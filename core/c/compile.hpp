// From the files of a program to its bytecode.
#pragma once

#include "core/c/dialect.hpp"
#include "core/load/c_request.hpp"

namespace tracecount::c {

inline constexpr int kBadInput = 2; ///< the helper's exit code

struct Compilation {
  CAnswer answer;
  std::vector<std::string> ir; ///< of each file, as clang has made it
};

/// Throws InputError, or ends the process if LLVM cannot go on. SIGINT and SIGTERM end clang too.
Compilation compile(CRequest request, const Dialect& dialect);

} // namespace tracecount::c
