// A fuzzer's input as a series of choices. A small change of the bytes makes a small change of the program.
#pragma once

#include "core/support/mix.hpp"

#include <initializer_list>
#include <string>

namespace tracecount::fuzz {

class Dice {
public:
  explicit Dice(std::string bytes) : bytes_(std::move(bytes)) {}

  /// Both ends are included. A fuzzer favours short inputs, so the choices past their end are a hash of them.
  int between(int low, int high) {
    const bool has_byte = next_ < bytes_.size();
    const auto own = static_cast<std::uint8_t>(has_byte ? bytes_[next_++] : 0);
    hash_ = mix(hash_ + own + 1);
    const int byte = has_byte ? own : static_cast<std::uint8_t>(hash_);
    return low + byte % (high - low + 1);
  }
  bool one_in(int times) { return between(1, times) == times; }
  std::string pick(std::initializer_list<std::string> options) {
    return options.begin()[between(0, static_cast<int>(options.size()) - 1)];
  }

  /// Replaces each `#` by a number from 0 to 3.
  std::string with_numbers(std::string text) {
    for (char& each : text)
      if (each == '#') each = static_cast<char>('0' + between(0, 3));
    return text;
  }

private:
  std::string bytes_;
  std::size_t next_ = 0;
  std::uint64_t hash_ = 0;
};

} // namespace tracecount::fuzz
