#pragma once

#include <string_view>

namespace tracecount {

/// A digest of the sources that decide how threads are packed and what the keys of `memo` mean. The build
/// computes it, so no change to them can be forgotten.
std::string_view engine_digest();

} // namespace tracecount
