// What a verdict covers, in words.
#pragma once

#include "tracecount/verify.hpp"

namespace tracecount {

/// Fills `covered` and `not_covered`.
void describe_coverage(const Program& program, Verification& verification);

} // namespace tracecount
