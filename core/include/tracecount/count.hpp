// Counting executions from C++.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/numbers.hpp"

#include <string_view>

namespace tracecount {

/// The number of complete executions, under sequential consistency, of a program in the `.conc` language.
/// Throws InputError for a malformed or endless program, and ProgramBug for a bug or a deadlock.
Count count_executions(std::string_view program);

} // namespace tracecount
