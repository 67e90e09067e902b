#include "estimators/real.hpp"

#include <fmt/core.h>

#include <cmath>

#include <numbers>

namespace tracecount {

Real to_real(const Count& count) {
  constexpr std::size_t kKeptBits = 63;
  const std::size_t dropped = count == 0 ? 0 : std::max<std::size_t>(msb(count), kKeptBits) - kKeptBits;
  return ldexp(Real((count >> dropped).convert_to<std::uint64_t>()), static_cast<int>(dropped));
}

std::string to_text(const Real& value, int digits) {
  constexpr int kLongestPlain = 6;
  if (abs(value) >= std::pow(10.0, std::max(digits, kLongestPlain))) return value.str(digits);
  std::string rounded = fmt::format("{:.{}g}", value.convert_to<double>(), digits);
  return rounded.find("e+") == std::string::npos ? rounded : fmt::format("{:.0f}", std::stod(rounded));
}

std::string in_decimal(const Count& count) {
  constexpr unsigned kFewBits = 8000;
  if (count <= 0 || msb(count) < kFewBits) return count.str();
  const auto low_digits = static_cast<unsigned>(msb(count) / 20 * 3); // about half of them
  Count high;
  Count low;
  divide_qr(count, Count(pow(Count(10), low_digits)), high, low);
  const std::string rest = in_decimal(low);
  return in_decimal(high) + std::string(low_digits - rest.size(), '0') + rest;
}

double log10_of(const Real& value) {
  int exponent = 0;
  const auto mantissa = frexp(value, &exponent).convert_to<double>();
  return std::log10(mantissa) + exponent * std::log10(2.0);
}

void Encoding<Real>::put(std::string& out, const Real& value) {
  int exponent = 0;
  tracecount::put(out, frexp(value, &exponent).convert_to<double>());
  tracecount::put(out, exponent);
}

void Encoding<Real>::take(std::string_view& in, Real& value) {
  constexpr std::int64_t kLargestExponent = 400'000'000;
  double mantissa = 0;
  std::int64_t exponent = 0;
  tracecount::take(in, mantissa);
  tracecount::take(in, exponent);
  if (!(mantissa >= 0 && mantissa < 1) || exponent > kLargestExponent || exponent < -kLargestExponent)
    throw MalformedBytes();
  value = ldexp(Real(mantissa), static_cast<int>(exponent));
}

double log_of(const Real& value) { return log10_of(value) * std::numbers::ln10; }

Real exp_of(double logarithm) {
  const double twos = std::floor(logarithm / std::numbers::ln2);
  return ldexp(Real(std::exp(logarithm - twos * std::numbers::ln2)), static_cast<int>(twos));
}

} // namespace tracecount
