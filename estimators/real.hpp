// Estimates: the precision of a double, with exponents up to a billion bits so that no weight overflows.
#pragma once

#include "core/support/bytes.hpp"
#include "tracecount/numbers.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>

namespace tracecount {

using Real = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<53, boost::multiprecision::digit_base_2, void, std::int32_t,
                                         -1'000'000'000, 1'000'000'000>,
    boost::multiprecision::et_off>;

Real to_real(const Count& count);

/// Plain digits up to 10^15, and an exponent beyond; at most `digits` significant ones otherwise.
std::string to_text(const Real& value, int digits = 15);

/// Of a positive value.
double log10_of(const Real& value);

template <> struct Encoding<Real> {
  static void put(std::string& out, const Real& value);
  static void take(std::string_view& in, Real& value);
};

} // namespace tracecount
