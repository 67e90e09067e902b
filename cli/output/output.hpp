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

/// What a search has to say, in both forms.
struct Result {
  Exit exit = Exit::Done;
  Json json = Json::object();
  std::string text{};
};

/// In the form that was asked for. Gives its exit code.
Exit print(const Result& result, const Common& common);
/// `json` has the fields that come before the bug's own.
Result result_of_bug(const ProgramBug& bug, const Common& common, Json json = Json::object());
/// Prints the error now, and leaves only its JSON.
Result result_of_error(std::string_view message, Exit exit);
/// What `work` gives; or its bug, or the result of `on_limit` with the words for a limit that has ended it.
Result result_or_failure(const std::function<Result()>& work, const Common& common,
                         const std::function<Result(const std::string&)>& on_limit);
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

  /// A deadlock turns the exit code into Bug, and a loop bound that has
  /// left no execution into Limit.
  [[nodiscard]] Result result(const Common& common, Exit exit = Exit::Done) const;
  [[nodiscard]] Exit finish(const Common& common, Exit exit = Exit::Done) const {
    return print(result(common, exit), common);
  }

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
