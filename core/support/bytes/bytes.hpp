// A compact binary encoding: integers as varints, sequences with their length, aggregates field by field.
#pragma once

#include "tracecount/errors.hpp"

#include <boost/pfr/core.hpp>

#include <bit>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace tracecount {

/// The bytes end early or hold a value that its type cannot.
class MalformedBytes : public InputError {
public:
  MalformedBytes() : InputError("the data is malformed") {}
};

/// `out` is a string, or like one.
inline void put_varint(auto& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7U) out.push_back(static_cast<char>(value | 0x80U));
  out.push_back(static_cast<char>(value));
}

inline std::uint64_t take_varint(std::string_view& in) {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64 && !in.empty(); shift += 7) {
    const auto byte = static_cast<std::uint8_t>(in.front());
    in.remove_prefix(1);
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return value;
  }
  throw MalformedBytes();
}

/// Specialise with `put` and `take` for a type that is not a number, a sequence or a plain aggregate.
template <class T> struct Encoding {};

/// The Encoding of a field that is left out.
struct NoEncoding {
  static void put(std::string& /*out*/, const auto& /*value*/) {}
  static void take(std::string_view& /*in*/, auto& /*value*/) {}
};

template <class T>
concept PlainAggregate = std::is_aggregate_v<T> && !requires(std::string & out, const T& value) {
  Encoding<T>::put(out, value);
};

template <class T> void put(std::string& out, const T& value) {
  if constexpr (std::is_enum_v<T>) {
    put(out, static_cast<std::underlying_type_t<T>>(value));
  } else if constexpr (std::is_same_v<T, double>) {
    put_varint(out, std::bit_cast<std::uint64_t>(value));
  } else if constexpr (std::is_unsigned_v<T>) {
    put_varint(out, value);
  } else if constexpr (std::is_integral_v<T>) {
    const auto wide = static_cast<std::uint64_t>(value);
    put_varint(out, value < 0 ? ~(wide << 1U) : wide << 1U);
  } else if constexpr (std::is_same_v<T, std::string>) {
    put_varint(out, value.size());
    out += value;
  } else if constexpr (requires { value.has_value(); }) {
    put(out, value.has_value());
    if (value) put(out, *value);
  } else if constexpr (requires { value.begin(); }) {
    put_varint(out, value.size());
    for (const auto& item : value) put(out, item);
  } else if constexpr (PlainAggregate<T>) {
    boost::pfr::for_each_field(value, [&](const auto& field) { put(out, field); });
  } else {
    Encoding<T>::put(out, value);
  }
}

/// The length of a sequence. Every item takes at least a byte, so a longer one is damage.
inline std::size_t take_length(std::string_view& in) {
  const std::uint64_t length = take_varint(in);
  if (length > in.size()) throw MalformedBytes();
  return length;
}

template <class T> void take(std::string_view& in, T& value) {
  if constexpr (std::is_enum_v<T>) {
    std::underlying_type_t<T> number{};
    take(in, number);
    value = static_cast<T>(number);
  } else if constexpr (std::is_same_v<T, double>) {
    value = std::bit_cast<double>(take_varint(in));
  } else if constexpr (std::is_unsigned_v<T>) {
    const std::uint64_t wide = take_varint(in);
    if (wide > std::uint64_t{std::numeric_limits<T>::max()}) throw MalformedBytes();
    value = static_cast<T>(wide);
  } else if constexpr (std::is_integral_v<T>) {
    const std::uint64_t wide = take_varint(in);
    value = static_cast<T>((wide & 1U) != 0 ? ~(wide >> 1U) : wide >> 1U);
  } else if constexpr (std::is_same_v<T, std::string>) {
    const std::size_t length = take_length(in);
    value = in.substr(0, length);
    in.remove_prefix(length);
  } else if constexpr (requires { value.has_value(); }) {
    value.reset();
    if (take_varint(in) != 0) take(in, value.emplace(typename T::value_type{}));
  } else if constexpr (requires { value.begin(); }) {
    value.clear();
    for (std::size_t left = take_length(in); left > 0; --left) take(in, value.emplace_back());
  } else if constexpr (PlainAggregate<T>) {
    boost::pfr::for_each_field(value, [&](auto& field) { take(in, field); });
  } else {
    Encoding<T>::take(in, value);
  }
}

template <class T> std::string encode(const T& value) {
  std::string out;
  put(out, value);
  return out;
}

template <class T> T decode(std::string_view in) {
  T value{};
  take(in, value);
  if (!in.empty()) throw MalformedBytes();
  return value;
}

} // namespace tracecount
