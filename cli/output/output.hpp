// Results go to standard output, and everything else to standard error.
#pragma once

#include "cli/command.hpp"
#include "tracecount/execution.hpp"
#include "tracecount/files.hpp"
#include "tracecount/tables.hpp"
#include "tracecount/text.hpp"

#include <nlohmann/json.hpp>

namespace tracecount::cli {

/// The languages in which programs are written out. Each name is also the ending of a file.
inline constexpr std::array<Named<Language>, 2> kWrittenLanguages{
    {{"conc", Language::Conc}, {"c", Language::C}}};

using Json = nlohmann::ordered_json;

/// Throws InputError if standard output is closed or full.
void print(std::string_view text);
void print_json(const Json& object);
void print_error(std::string_view message);
void print_warning(std::string_view message);
/// `json` has the fields that come before the bug's own.
void print_bug(const ProgramBug& bug, const Common& common, Json json = Json::object());
/// What is counted, for a line of a report.
std::string_view label_of_count(const Program& program);
Json execution_as_json(const Execution& execution);

/// A result in both forms, built up side by side.
class Report {
public:
  Json json = Json::object();

  /// A line `label  value` of the text form.
  void line(std::string_view label, std::string_view value);
  void text(std::string_view more) { text_ += more; }

  /// Adds the model, and what the search met besides executions. `is_empty` says that it met none of those.
  void describe_search(const Program& program, const Findings& findings, bool is_empty = false);

  /// Prints the form that was asked for. A deadlock turns the exit code into Bug, and a loop bound that has
  /// left no execution into Limit.
  [[nodiscard]] Exit finish(const Common& common, Exit exit = Exit::Done) const;

private:
  std::string text_;
  Findings findings_;
  bool is_all_cut_ = false;
};

/// The last column may hold the library's messages.
Table remarks_with_flags(Table table);

template <class T, class Convert> Json json_or_null(const std::optional<T>& value, Convert convert) {
  return value ? Json(convert(*value)) : Json(nullptr);
}
inline Json json_or_null(const std::optional<Count>& count) {
  return json_or_null(count, [](const Count& value) { return value.str(); });
}

} // namespace tracecount::cli
