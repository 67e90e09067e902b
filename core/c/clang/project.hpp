// The files of a program that is built as its project builds it. Besides those of its own target, they are
// brought in as a linker takes members from archives: one for each name that is still undefined, until none
// is left or no file has it.
#pragma once

#include "core/c/clang/units.hpp"

namespace tracecount::c {

struct Project {
  std::vector<Unit> units; ///< the request's own come first
  std::vector<std::string> warnings{};
};

/// Throws InputError if one of the request's files does not compile, or if several others could be meant.
Project compile_project(const CRequest& request, const Dialect& dialect, const Cache& cache);

} // namespace tracecount::c
