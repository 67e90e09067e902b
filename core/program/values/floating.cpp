// A float is computed as a double and rounded. For the four operations and the square root that is exact.
#include "core/program/values/floating.hpp"
#include "core/program/values/pairs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <limits>
#include <utility>

namespace tracecount {
namespace {

struct MathFunction {
  std::string_view name;
  double (*of_double)(double, double);
  long double (*of_long_double)(long double, long double);

  constexpr MathFunction(std::string_view in_c, auto function)
      : name(in_c), of_double(function), of_long_double(function) {}
  double operator()(double x, double y) const { return of_double(x, y); }
  long double operator()(long double x, long double y) const { return of_long_double(x, y); }
};

constexpr auto kMathFunctions = std::to_array<MathFunction>({
    {"sqrt", [](auto x, auto) { return std::sqrt(x); }},
    {"cbrt", [](auto x, auto) { return std::cbrt(x); }},
    {"floor", [](auto x, auto) { return std::floor(x); }},
    {"ceil", [](auto x, auto) { return std::ceil(x); }},
    {"trunc", [](auto x, auto) { return std::trunc(x); }},
    {"round", [](auto x, auto) { return std::round(x); }},
    {"rint", [](auto x, auto) { return std::rint(x); }},
    {"nearbyint", [](auto x, auto) { return std::nearbyint(x); }},
    {"exp", [](auto x, auto) { return std::exp(x); }},
    {"exp2", [](auto x, auto) { return std::exp2(x); }},
    {"log", [](auto x, auto) { return std::log(x); }},
    {"log2", [](auto x, auto) { return std::log2(x); }},
    {"log10", [](auto x, auto) { return std::log10(x); }},
    {"sin", [](auto x, auto) { return std::sin(x); }},
    {"cos", [](auto x, auto) { return std::cos(x); }},
    {"tan", [](auto x, auto) { return std::tan(x); }},
    {"asin", [](auto x, auto) { return std::asin(x); }},
    {"acos", [](auto x, auto) { return std::acos(x); }},
    {"atan", [](auto x, auto) { return std::atan(x); }},
    {"sinh", [](auto x, auto) { return std::sinh(x); }},
    {"cosh", [](auto x, auto) { return std::cosh(x); }},
    {"tanh", [](auto x, auto) { return std::tanh(x); }},
    {"expm1", [](auto x, auto) { return std::expm1(x); }},
    {"log1p", [](auto x, auto) { return std::log1p(x); }},
    {"erf", [](auto x, auto) { return std::erf(x); }},
    {"erfc", [](auto x, auto) { return std::erfc(x); }},
    {"tgamma", [](auto x, auto) { return std::tgamma(x); }},
    // The plain one sets a global.
    {"lgamma", [](auto x, auto) { int sign = 0; return static_cast<decltype(x)>(lgammal_r(x, &sign)); }},
    {"fabs", [](auto x, auto) { return std::fabs(x); }},
    {"pow", [](auto x, auto y) { return std::pow(x, y); }},
    {"fmod", [](auto x, auto y) { return std::fmod(x, y); }},
    {"atan2", [](auto x, auto y) { return std::atan2(x, y); }},
    {"hypot", [](auto x, auto y) { return std::hypot(x, y); }},
    {"fmin", [](auto x, auto y) { return std::fmin(x, y); }},
    {"fmax", [](auto x, auto y) { return std::fmax(x, y); }},
    {"copysign", [](auto x, auto y) { return std::copysign(x, y); }},
});

constexpr std::size_t kLongDoubleBytes = kLongDoubleBits / 8;

template <class Number> Number number_in(Value value, unsigned bits) {
  if (bits == 32) return std::bit_cast<float>(static_cast<std::int32_t>(value));
  if (bits == 64) return std::bit_cast<double>(value);
  const Pair pair = pair_of(value);
  long double number = 0;
  std::memcpy(&number, &pair, std::min(kLongDoubleBytes, sizeof number));
  return static_cast<Number>(number);
}

Value rounded(auto number, unsigned bits) {
  if (bits == 32) return std::bit_cast<std::int32_t>(static_cast<float>(number));
  if (bits == 64) return std::bit_cast<Value>(static_cast<double>(number));
  const auto wide = static_cast<long double>(number);
  std::array<std::uint64_t, 2> words{};
  std::memcpy(words.data(), &wide, std::min(kLongDoubleBytes, sizeof wide));
  return handle_of({words[0], words[1]});
}

template <class Number> Value from_decimal(Value digits, Value exponent, unsigned bits) {
  const Pair words = bits == kLongDoubleBits ? pair_of(digits) : Pair{static_cast<std::uint64_t>(digits)};
  const std::string text = fmt::format("{}{:019}e{}", words.high, words.low, exponent);
  if constexpr (std::is_same_v<Number, long double>) // `from_chars` would not give its subnormals
    return rounded(std::strtold(text.c_str(), nullptr), bits);
  Number number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc() && exponent > 0)
    number = std::numeric_limits<Number>::infinity();
  return rounded(number, bits);
}

template <class Number> Value character_of(Number number, std::uint64_t request) {
  constexpr bool kIsLong = std::is_same_v<Number, long double>;
  const auto kind = static_cast<char>(request & 0xFFU);
  if (std::string_view("aAeEfFgG").find(kind) == std::string_view::npos) return 0;
  const std::string format =
      std::string((request >> 8U & 0xFFU) != 0 ? "%#.*" : "%.*") + (kIsLong ? "L" : "") + kind;
  const int precision = static_cast<int>(request >> 16U & 0xFFFFU) - 1;
  constexpr std::size_t kLongestWithoutDecimals = std::numeric_limits<Number>::max_exponent10 + 12;
  std::string text(kLongestWithoutDecimals + static_cast<std::size_t>(precision + 1), '\0');
  const int length = std::snprintf(text.data(), text.size(), format.c_str(), precision, number);
  if (std::cmp_greater_equal(request >> 32U, length)) return 0;
  const char character = text[request >> 32U];
  return character == ',' ? '.' : character; // whatever locale the caller of the library has set
}

Value truncated(auto number) {
  return std::fabs(number) < 0x1p63 ? static_cast<Value>(number) : std::numeric_limits<Value>::min();
}

template <class Number> Value compute_as(FloatOp op, unsigned bits, Value a, Value b) {
  const auto x = number_in<Number>(a, bits);
  const auto y = number_in<Number>(b, bits);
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
  case FloatOp::FromDecimal: return from_decimal<Number>(a, b, bits);
  default: return rounded(kMathFunctions.at(raw(op) - raw(FloatOp::FirstOfLibrary))(x, y), bits);
  }
}

} // namespace

std::optional<FloatOp> math_function(std::string_view name) {
  for (std::size_t index = 0; index < kMathFunctions.size(); ++index)
    if (kMathFunctions[index].name == name) return make_id<FloatOp>(raw(FloatOp::FirstOfLibrary) + index);
  return std::nullopt;
}

Value compute_float(FloatOp op, unsigned bits, Value a, Value b) {
  if (op == FloatOp::FromOtherWidth)
    return rounded(number_in<long double>(a, static_cast<unsigned>(b)), bits);
  if (op == FloatOp::FromDecimal && bits == 32) return from_decimal<float>(a, b, bits);
  return bits == kLongDoubleBits ? compute_as<long double>(op, bits, a, b)
                                 : compute_as<double>(op, bits, a, b);
}

} // namespace tracecount
