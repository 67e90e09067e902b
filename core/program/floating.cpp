// A float is computed as a double and rounded. For the four operations and the square root that is exact.
#include "core/program/floating.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <limits>
#include <utility>

namespace tracecount {
namespace {

constexpr auto kMathFunctions = std::to_array<Named<double (*)(double, double)>>({
    {"sqrt", [](double x, double) { return std::sqrt(x); }},
    {"cbrt", [](double x, double) { return std::cbrt(x); }},
    {"floor", [](double x, double) { return std::floor(x); }},
    {"ceil", [](double x, double) { return std::ceil(x); }},
    {"trunc", [](double x, double) { return std::trunc(x); }},
    {"round", [](double x, double) { return std::round(x); }},
    {"rint", [](double x, double) { return std::rint(x); }},
    {"nearbyint", [](double x, double) { return std::nearbyint(x); }},
    {"exp", [](double x, double) { return std::exp(x); }},
    {"exp2", [](double x, double) { return std::exp2(x); }},
    {"log", [](double x, double) { return std::log(x); }},
    {"log2", [](double x, double) { return std::log2(x); }},
    {"log10", [](double x, double) { return std::log10(x); }},
    {"sin", [](double x, double) { return std::sin(x); }},
    {"cos", [](double x, double) { return std::cos(x); }},
    {"tan", [](double x, double) { return std::tan(x); }},
    {"asin", [](double x, double) { return std::asin(x); }},
    {"acos", [](double x, double) { return std::acos(x); }},
    {"atan", [](double x, double) { return std::atan(x); }},
    {"sinh", [](double x, double) { return std::sinh(x); }},
    {"cosh", [](double x, double) { return std::cosh(x); }},
    {"tanh", [](double x, double) { return std::tanh(x); }},
    {"fabs", [](double x, double) { return std::fabs(x); }},
    {"pow", [](double x, double y) { return std::pow(x, y); }},
    {"fmod", [](double x, double y) { return std::fmod(x, y); }},
    {"atan2", [](double x, double y) { return std::atan2(x, y); }},
    {"hypot", [](double x, double y) { return std::hypot(x, y); }},
    {"fmin", [](double x, double y) { return std::fmin(x, y); }},
    {"fmax", [](double x, double y) { return std::fmax(x, y); }},
    {"copysign", [](double x, double y) { return std::copysign(x, y); }},
});

double number_in(Value value, unsigned bits) {
  return bits == 32 ? std::bit_cast<float>(static_cast<std::int32_t>(value)) : std::bit_cast<double>(value);
}

Value rounded(auto number, unsigned bits) {
  return bits == 32 ? std::bit_cast<std::int32_t>(static_cast<float>(number))
                    : std::bit_cast<Value>(static_cast<double>(number));
}

Value character_of(double number, std::uint64_t request) {
  const auto kind = static_cast<char>(request & 0xFFU);
  if (std::string_view("aAeEfFgG").find(kind) == std::string_view::npos) return 0;
  const std::string format = std::string((request >> 8U & 0xFFU) != 0 ? "%#.*" : "%.*") + kind;
  const int precision = static_cast<int>(request >> 16U & 0xFFFFU) - 1;
  constexpr std::size_t kLongestWithoutDecimals = 320;
  std::string text(kLongestWithoutDecimals + static_cast<std::size_t>(precision + 1), '\0');
  const int length = std::snprintf(text.data(), text.size(), format.c_str(), precision, number);
  if (std::cmp_greater_equal(request >> 32U, length)) return 0;
  const char character = text[request >> 32U];
  return character == ',' ? '.' : character; // whatever locale the caller of the library has set
}

Value truncated(double number) {
  return std::fabs(number) < 0x1p63 ? static_cast<Value>(number) : std::numeric_limits<Value>::min();
}

} // namespace

std::optional<FloatOp> math_function(std::string_view name) {
  for (std::size_t index = 0; index < kMathFunctions.size(); ++index)
    if (kMathFunctions[index].name == name) return make_id<FloatOp>(raw(FloatOp::FirstOfLibrary) + index);
  return std::nullopt;
}

Value compute_float(FloatOp op, unsigned bits, Value a, Value b) {
  const double x = number_in(a, bits);
  const double y = number_in(b, bits);
  switch (op) {
  case FloatOp::Add: return rounded(x + y, bits);
  case FloatOp::Sub: return rounded(x - y, bits);
  case FloatOp::Mul: return rounded(x * y, bits);
  case FloatOp::Div: return rounded(x / y, bits);
  case FloatOp::Relation: return x == y ? 1 : x > y ? 2 : x < y ? 4 : 8;
  case FloatOp::FromSigned: return rounded(a, bits);
  case FloatOp::FromUnsigned: return rounded(static_cast<std::uint64_t>(a), bits);
  case FloatOp::ToSigned: return truncated(x);
  case FloatOp::ToUnsigned: return x >= 0x1p63 ? truncated(x - 0x1p64) : truncated(x);
  case FloatOp::Character: return character_of(x, static_cast<std::uint64_t>(b));
  case FloatOp::FromOtherWidth: return rounded(number_in(a, bits == 32 ? 64 : 32), bits);
  default: return rounded(kMathFunctions.at(raw(op) - raw(FloatOp::FirstOfLibrary)).value(x, y), bits);
  }
}

} // namespace tracecount
