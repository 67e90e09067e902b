// Storing estimates, and their natural logarithms.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "tracecount/real.hpp"

namespace tracecount {

/// Of a positive value.
double log_of(const Real& value);
Real exp_of(double logarithm);

template <> struct Encoding<Real> {
  static void put(std::string& out, const Real& value);
  static void take(std::string_view& in, Real& value);
};

} // namespace tracecount
