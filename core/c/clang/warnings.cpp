#include "core/c/clang/warnings.hpp"

#include "core/support/files/text_input.hpp"

#include <fmt/core.h>

#include <sstream>

namespace tracecount::c {
namespace {

struct Warning {
  std::string place;
  std::string words;
};

std::optional<Warning> first_warning(const std::string& messages, std::string_view kind) {
  constexpr std::string_view kLabel = " warning:";
  const std::string ending = fmt::format("[-W{}]", kind);
  std::istringstream lines(messages);
  for (std::string line; std::getline(lines, line);)
    if (const std::size_t label = line.find(kLabel); label != std::string::npos && line.ends_with(ending))
      return Warning{printable(line.substr(0, label)), printable(line.substr(label + kLabel.size()))};
  return std::nullopt;
}

bool defines_ndebug(std::string_view word) {
  if (word.starts_with("-Wp,")) return word.find(",-DNDEBUG") != std::string_view::npos;
  return macro_of(word.substr(word.starts_with("-D") ? 2 : 0)) == "NDEBUG";
}

void warn_of_file(std::vector<std::string>& warnings, const Unit& unit, const CRequest& request) {
  const CFile& file = unit.file;
  const std::string name = printable(file.path);
  for (const std::string& define : request.defines)
    if (const std::string macro = macro_of(define);
        unit.messages.find(fmt::format("'{}' macro redefined", macro)) != std::string::npos)
      warnings.push_back(
          fmt::format("{0}: -D {1} is overridden by the program's own #define; put that inside #ifndef {1}",
                      name, macro));
  for (const char* habit : kOldHabits)
    if (const std::optional<Warning> found = first_warning(unit.messages, habit))
      warnings.push_back(found->place + found->words);
  if (is_preprocessed(file) &&
      (file.text ? *file.text : read_bytes(file.path)).find("typedef unsigned int size_t;") !=
          std::string::npos)
    warnings.push_back(name + ": this was preprocessed for 32 bits, but long and pointers have 64 here");
}

void warn_of_flags(std::vector<std::string>& warnings, std::span<const Unit> units, const CRequest& request,
                   const Dialect& dialect) {
  const std::string name = printable(request.files.front().path);
  for (const std::string& define : request.defines) {
    const std::string macro = macro_of(define);
    const bool is_a_habit = macro.starts_with('_') || macro == "NDEBUG";
    if (!is_a_habit && std::ranges::none_of(units, [&](const Unit& each) {
          return std::ranges::count(each.used_macros, macro) != 0;
        }))
      warnings.push_back(
          fmt::format("{}: -D {} has no effect: the program does not use this macro", name, macro));
  }
  if (std::ranges::count(request.compiler_flags, "-m32") != 0)
    warnings.push_back(name + ": -m32 has no effect: long and pointers have 64 bits");
  if (std::ranges::count(dialect.last_flags, "-UNDEBUG") != 0 &&
      (std::ranges::any_of(request.defines, defines_ndebug) ||
       std::ranges::any_of(request.compiler_flags, defines_ndebug)))
    warnings.push_back(name + ": -DNDEBUG is left out, so that the assertions are checked");
}

std::vector<std::string> gaps_of(const Unit& unit, const CRequest& request) {
  std::vector<std::string> gaps;
  if (const std::optional<Warning> found = first_warning(unit.messages, "source-uses-openmp"))
    gaps.push_back(found->place + " #pragma omp is left out, as in a build without -fopenmp, so its threads "
                                  "never run; OpenMP is not supported");
  for (const char* kind : {"integer-overflow", "shift-count-overflow", "shift-count-negative"})
    if (const std::optional<Warning> found = first_warning(unit.messages, kind);
        found && request.finds(Tolerable::Arithmetic))
      gaps.push_back(found->place + " clang folds this, so no run can check it:" + found->words);
  return gaps;
}

} // namespace

void add_warnings(Bytecode& program, std::span<const Unit> units, const CRequest& request,
                  const Dialect& dialect) {
  for (const Unit& unit : units) warn_of_file(program.warnings, unit, request);
  warn_of_flags(program.warnings, units, request, dialect);
  for (const Unit& unit : units)
    for (const std::string& gap : gaps_of(unit, request)) {
      program.warnings.push_back(gap);
      program.gaps.push_back(gap);
    }
}

} // namespace tracecount::c
