#include "cli/output/schedules.hpp"

#include "tracecount/schedule.hpp"
#include "tracecount/short_places.hpp"

#include <map>
#include <set>

namespace tracecount::cli {
namespace {

ShortPlaces::Lines lines_at(const ScheduleStep& step) { return {step.caller, step.where, step.inside}; }

/// The names of C++ spell out all their template arguments, which can fill a screen.
std::string without_long_arguments(const std::string& text) {
  constexpr std::size_t kLongestKept = 40;
  std::string rest = text;
  for (std::size_t open = rest.find('<'); open != std::string::npos; open = rest.find('<', open + 1)) {
    std::size_t close = open;
    for (int depth = 1; depth != 0 && ++close < rest.size();)
      depth += rest[close] == '<' ? 1 : rest[close] == '>' ? -1 : 0;
    if (close < rest.size() && close - open > kLongestKept && rest[open + 1] != ' ')
      rest.replace(open + 1, close - open - 1, "...");
  }
  return rest;
}

/// Breaks at blanks where it can, and never inside a character.
std::vector<std::string> lines_of(std::string text, std::size_t width) {
  std::vector<std::string> lines;
  while (text.size() > width) {
    std::size_t end = text.rfind(' ', width);
    if (end == std::string::npos || end < width / 3) end = width;
    while ((static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
    lines.push_back(text.substr(0, end));
    text.erase(0, end + (text[end] == ' ' ? 1 : 0));
  }
  lines.push_back(std::move(text));
  return lines;
}

/// Lets the cells that are too wide go on in further rows. The events get the columns that the others leave.
Table fitted_to_terminal(const Table& table) {
  constexpr std::size_t kColumns = 100;
  constexpr std::size_t kEvents = 2;
  std::array<std::size_t, 4> widths{10, 20, kColumns, 38};
  std::size_t left = kColumns - 2 * (widths.size() - 1);
  for (std::size_t column = 0; column < widths.size(); ++column) {
    std::size_t widest = 0;
    for (const std::vector<std::string>& row : table)
      widest = std::max(widest, printable(row[column]).size());
    widths[column] = std::min(widths[column], widest);
    if (column != kEvents) left -= widths[column];
  }
  widths[kEvents] = left;
  Table fitted;
  for (const std::vector<std::string>& row : table) {
    const std::size_t first = fitted.size();
    for (std::size_t column = 0; column < widths.size(); ++column) {
      const std::vector<std::string> lines = lines_of(printable(row[column]), widths[column]);
      fitted.resize(std::max(fitted.size(), first + lines.size()), std::vector<std::string>(widths.size()));
      for (std::size_t line = 0; line < lines.size(); ++line) fitted[first + line][column] = lines[line];
    }
  }
  return fitted;
}

} // namespace

Json schedule_as_json(const Schedule& schedule) {
  Json steps = Json::array();
  for (const ScheduleStep& step : schedule) {
    Json& entry =
        steps.emplace_back(Json{{"thread", step.thread}, {"event", step.event}, {"where", step.where}});
    for (const auto& [name, text] : {std::pair{"inside", &step.inside},
                                     {"caller", &step.caller},
                                     {"call", &step.call},
                                     {"remark", &step.remark}})
      if (!text->empty()) entry[name] = *text;
  }
  return steps;
}

std::string schedule_as_text(const Schedule& schedule, bool is_full) {
  std::vector<NumberedStep> steps;
  if (!is_full) steps = abridge(schedule);
  while (is_full && steps.size() < schedule.size())
    steps.push_back({steps.size() + 1, schedule[steps.size()]});
  ShortPlaces places;
  for (const ScheduleStep& step : schedule) places.add(lines_at(step));
  Table table{{"step", "thread", "event", "line"}};
  for (const auto& [number, step] : steps) {
    table.push_back(
        {std::to_string(number), step.thread, without_long_arguments(step.event), places.of(lines_at(step))});
    if (!step.remark.empty()) table.push_back({"", "", "^ " + step.remark, ""});
  }
  return "schedule:\n" + table_as_text(fitted_to_terminal(table)) +
         (steps.size() == schedule.size()
              ? ""
              : fmt::format("--full-trace shows all {} steps.\n", schedule.size()));
}

void store_schedule(const Schedule& schedule, const Common& common) {
  try {
    if (common.schedule_file) write_file(*common.schedule_file, save_schedule(schedule, common.test));
  } catch (const InputError& error) {
    print_warning(std::string(error.what()) + "; the schedule has not been saved");
  }
}

} // namespace tracecount::cli
