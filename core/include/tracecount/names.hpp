// An enum's names, declared once for parsing, printing and `--help`.
#pragma once

#include <optional>
#include <string_view>

namespace tracecount {

template <class Enum, class... Others> constexpr bool is_one_of(Enum value, Others... others) {
  return ((value == others) || ...);
}

template <class Enum> struct Named {
  std::string_view name;
  Enum value;
};

template <class Table, class Enum> constexpr std::string_view name_in(const Table& table, Enum value) {
  for (const auto& entry : table)
    if (entry.value == value) return entry.name;
  return {};
}

template <class Table>
constexpr auto value_in(const Table& table, std::string_view name)
    -> std::optional<decltype(table[0].value)> {
  for (const auto& entry : table)
    if (entry.name == name) return entry.value;
  return std::nullopt;
}

} // namespace tracecount
