// Converting, printing and storing estimates.
#pragma once

#include "core/support/bytes.hpp"
#include "tracecount/estimate.hpp"

namespace tracecount {

Real to_real(const Count& count);

/// Rounded to that many significant digits. Below a million, zeros fill it up in place of an exponent.
std::string to_text(const Real& value, int digits = 15);

/// Of a positive value.
double log10_of(const Real& value);

template <> struct Encoding<Real> {
  static void put(std::string& out, const Real& value);
  static void take(std::string_view& in, Real& value);
};

} // namespace tracecount
