#include "core/program/names/cell_names.hpp"

#include "tracecount/errors.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {
namespace {

std::vector<std::string_view> parts_of_name(std::string_view name) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start < name.size();) {
    const std::size_t end = std::min(name.find_first_of(".:", start), name.size());
    if (end != start) parts.push_back(name.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

/// The cell's part may go on with an index, an offset, the line of its allocation, or a function's
/// parameters.
bool matches_part(std::string_view in_cell, std::string_view wanted) {
  return in_cell.starts_with(wanted) &&
         (in_cell.size() == wanted.size() ||
          std::string_view("[+@(").find(in_cell[wanted.size()]) != std::string_view::npos);
}

} // namespace

bool matches_cell_name(std::string_view wanted, std::string_view cell) {
  const std::vector<std::string_view> parts = parts_of_name(cell);
  const std::vector<std::string_view> sought = parts_of_name(wanted);
  return !sought.empty() &&
         std::search(parts.begin(), parts.end(), sought.begin(), sought.end(), matches_part) != parts.end();
}

void require_named_cell(const Bytecode& program, const std::string& wanted) {
  const auto is_known = [&](std::string_view part) {
    const auto bears_it = [&](const auto& named) {
      return matches_cell_name(part.substr(0, part.find('[')), named.name);
    };
    return std::ranges::any_of(program.globals, bears_it) ||
           std::ranges::any_of(program.allocation_sites, bears_it) ||
           std::ranges::any_of(program.types, [&](const SourceType& type) {
             return std::ranges::any_of(type.members, bears_it);
           });
  };
  const std::vector<std::string_view> parts = parts_of_name(wanted);
  if (parts.empty() || !std::ranges::all_of(parts, is_known))
    throw InputError(
        fmt::format("{}: LoadOptions::allowed_races = {}: the program has no such variable or field; use the "
                    "name that the report of the race gives",
                    program.files.front(), printable(wanted)));
}

} // namespace tracecount
