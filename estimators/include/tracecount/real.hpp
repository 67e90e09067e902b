// Converting and printing estimates, which may lie far beyond the range of a double.
#pragma once

#include "tracecount/estimate.hpp"

namespace tracecount {

Real to_real(const Count& count);

/// As `count.str()`, but many times as fast on 100,000 digits.
std::string in_decimal(const Count& count);

/// Rounded to that many significant digits. Below a million, zeros fill it up in place of an exponent.
std::string to_text(const Real& value, int digits = 15);

/// Of a positive value.
double log10_of(const Real& value);

} // namespace tracecount
