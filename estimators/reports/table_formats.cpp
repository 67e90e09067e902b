#include "tracecount/tables.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

#include <charconv>

namespace tracecount {
namespace {

std::size_t columns_of(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; }));
}

bool is_number(std::string_view text) {
  double value = 0;
  return text.find_first_not_of("0123456789.e+-") == std::string_view::npos &&
         std::from_chars(text.begin(), text.end(), value).ptr == text.end();
}

} // namespace

std::string table_as_text(const Table& table) {
  std::vector<std::size_t> widths(table.front().size());
  for (const auto& row : table)
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], columns_of(printable(row[column])));
  std::string text;
  for (const auto& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = printable(row[column]);
      text += cell + std::string(widths[column] - columns_of(cell) + 2, ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string table_as_csv(const Table& table) {
  std::string csv;
  for (const auto& row : table) {
    for (const std::string& cell : row) {
      std::string text = printable(cell);
      if (const std::size_t first = text.find_first_not_of(' ');
          first != std::string::npos && text.find_first_of("=+-@") == first && !is_number(text))
        text.insert(0, 1, '\'');
      if (text.find_first_of(",;\"") != std::string::npos) {
        for (std::size_t at = text.find('"'); at != std::string::npos; at = text.find('"', at + 2))
          text.insert(at, 1, '"');
        text = fmt::format("\"{}\"", text);
      }
      csv += text + ',';
    }
    csv.back() = '\n';
  }
  return csv;
}

} // namespace tracecount
