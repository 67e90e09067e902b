// The kinds of things that the project can be extended with each have an enum, a struct that describes one of
// them, and a table from the first to the second. The table is a switch, and the struct's fields are
// Required, so neither a row nor a field can be forgotten and still compile.
#pragma once

#include "tracecount/names.hpp"

#include <concepts>
#include <utility>
#include <vector>

namespace tracecount {

/// A field without a default.
template <class T> class Required {
public:
  template <class From>
  requires std::convertible_to<From, T>
  constexpr Required(From value) : value_(std::move(value)) {}
  constexpr operator const T&() const { return value_; }
  constexpr const T& operator*() const { return value_; }

private:
  T value_;
};

/// All values of the enum with their names. `row_of` is its table, which is empty past the last value.
template <class Enum, class Row> std::vector<Named<Enum>> names_of(std::optional<Row> (*row_of)(Enum)) {
  std::vector<Named<Enum>> names;
  while (const std::optional<Row> row = row_of(static_cast<Enum>(names.size())))
    names.push_back({*row->name, static_cast<Enum>(names.size())});
  return names;
}

} // namespace tracecount
