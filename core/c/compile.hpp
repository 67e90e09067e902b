// From the files of a program to its bytecode.
#pragma once

#include "core/c/clang/units.hpp"

namespace tracecount::c {

inline constexpr int kBadInput = 2; ///< the helper's exit code

struct Compilation {
  CAnswer answer;
  std::vector<Unit> units;
};

/// Throws InputError, or ends the process if LLVM cannot go on. A cache serves only today's dialect.
Compilation compile(const CRequest& request, const Dialect& dialect, const Cache& cache = {});

} // namespace tracecount::c
