// The factors of a count, for people.
#include "estimators/real.hpp"
#include "tracecount/short_places.hpp"
#include "tracecount/tables.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

/// A factor, and its share of the count's logarithm.
std::vector<std::string> cells_of(const Real& factor, const Explanation& explanation) {
  constexpr int kDigitsOfExact = 4;
  constexpr int kDigitsOfSampled = 2;
  return {to_text(factor, explanation.basis == Explanation::Basis::All ? kDigitsOfExact : kDigitsOfSampled),
          fmt::format("{:.0f}%", 100 * log_of(factor) / log_of(explanation.executions.value))};
}

template <class Row, class Describe>
Table table_of_factors(std::vector<std::string> header, const std::vector<Row>& rows,
                       const Explanation& explanation, std::size_t most_rows, Describe describe) {
  Table table{std::move(header)};
  const std::size_t shown = rows.size() - 1 <= most_rows ? rows.size() : std::min(rows.size(), most_rows);
  for (const Row& row : std::span(rows).first(shown))
    describe(row, table.emplace_back(cells_of(row.factor, explanation)));
  if (shown == rows.size()) return table;
  Real rest = 1;
  for (const Row& row : std::span(rows).subspan(shown)) rest *= row.factor;
  table.emplace_back(cells_of(rest, explanation)).push_back(fmt::format("({} more)", rows.size() - shown));
  table.back().resize(table.front().size());
  return table;
}

} // namespace

std::string basis_text(const Explanation& explanation) {
  if (explanation.basis == Explanation::Basis::All) return "exact";
  return fmt::format(explanation.basis == Explanation::Basis::Uniform
                         ? fmt::runtime("from {} uniform executions")
                         : fmt::runtime("rough: from {} executions of the population, and its guesses"),
                     explanation.samples);
}

Table calls_of(const Explanation& explanation, std::size_t most_rows) {
  ShortPlaces places;
  for (const NamedFactor& row : explanation.calls) places.add({row.name});
  return table_of_factors({"factor", "share", "your line"}, explanation.calls, explanation, most_rows,
                          [&](const NamedFactor& row, std::vector<std::string>& cells) {
                            cells.push_back(places.of({row.name}));
                          });
}

Table variables_of(const Explanation& explanation, std::size_t most_rows) {
  return table_of_factors(
      {"factor", "share", "variable"}, explanation.variables, explanation, most_rows,
      [](const NamedFactor& row, std::vector<std::string>& cells) { cells.push_back(row.name); });
}

Table lines_of(const Explanation& explanation, std::size_t most_rows) {
  ShortPlaces places;
  for (const LineFactor& row : explanation.lines) {
    places.add(row.where.lines);
    if (row.against) places.add(row.against->lines);
  }
  const auto text_of = [&](const CodePlace& place) {
    return places.of(place.lines) + (place.call.empty() ? "" : fmt::format(" ({})", place.call));
  };
  return table_of_factors({"factor", "share", "line", "against"}, explanation.lines, explanation, most_rows,
                          [&](const LineFactor& row, std::vector<std::string>& cells) {
                            cells.push_back(text_of(row.where));
                            cells.push_back(row.against ? text_of(*row.against) : "");
                          });
}

} // namespace tracecount
