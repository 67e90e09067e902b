// The words of one line of a DIMACS file.
#pragma once

#include "core/support/backstop.hpp"
#include "tracecount/text.hpp"

#include <charconv>
#include <limits>
#include <optional>
#include <string_view>

namespace tracecount {

class Words {
public:
  explicit Words(std::string_view line) : rest_(line) {}

  /// Empty at the end of the line.
  std::string_view next() {
    Backstop::poll();
    constexpr std::string_view kBlanks = " \t\r\f\v";
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
    const std::string_view word = rest_.substr(0, rest_.find_first_of(kBlanks));
    rest_.remove_prefix(word.size());
    return word;
  }

  /// Too large a number comes back as the largest one.
  static std::optional<std::int64_t> integer(std::string_view word) {
    if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
    if (end != word.end() || error == std::errc::invalid_argument ||
        (value == 0 && error == std::errc() && word.starts_with('-')))
      return std::nullopt;
    return error == std::errc() ? value : std::numeric_limits<std::int64_t>::max();
  }

  /// For a message.
  static std::string shown(std::string_view word) {
    return word.empty() ? "the end of the line" : "'" + printable(word.substr(0, 40)) + "'";
  }

private:
  std::string_view rest_;
};

} // namespace tracecount
