// Storing estimates.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "tracecount/real.hpp"

namespace tracecount {

template <> struct Encoding<Real> {
  static void put(std::string& out, const Real& value);
  static void take(std::string_view& in, Real& value);
};

} // namespace tracecount
