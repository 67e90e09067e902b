// Declares a command's options. One declaration gives the parsing, the range check and the help.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/names.hpp"

#include <fmt/core.h>

#include <charconv>
#include <functional>
#include <string>
#include <vector>

namespace CLI { // NOLINT(readability-identifier-naming)
class App;
}

namespace tracecount::cli {

class Flags {
  /// Also lists the names in the help.
  template <class Spec, class Table> static auto parser_of_choice(Spec& spec, const Table& table) {
    for (const auto& entry : table) spec.value += (spec.value.empty() ? "" : "|") + std::string(entry.name);
    return [table, known = spec.value](const std::string& name) {
      const auto value = value_in(table, name);
      if (!value) throw InputError(fmt::format("'{}' is not one of {}", name, known));
      return *value;
    };
  }

public:
  explicit Flags(CLI::App& app) : app_(app) {}

  struct Spec {
    std::string names; ///< without a dash, a positional argument
    std::string value; ///< its placeholder in the help
    std::string help;
    bool required = false;
  };
  /// May throw InputError.
  using Setter = std::function<void(const std::string&)>;

  void option(const Spec& spec, const Setter& set);
  void repeated(const Spec& spec, const Setter& add);
  void flag(const std::string& names, const std::string& help, bool& target);

  template <class Target> void text(const Spec& spec, Target& target) {
    option(spec, [&target](const std::string& value) { target = value; });
  }

  template <class Number> static Number parse_number(std::string_view text, Number least, Number most) {
    Number value{};
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || !(value >= least && value <= most))
      throw InputError(fmt::format("'{}' is not a {}number from {} to {}", text,
                                   std::is_integral_v<Number> ? "whole " : "", least, most));
    return value;
  }

  template <class Target, class Number>
  void number(const Spec& spec, Target& target, Number least, Number most) {
    option(spec,
           [&target, least, most](const std::string& value) { target = parse_number(value, least, most); });
  }

  template <class Target, class Table> void choice(Spec spec, Target& target, const Table& table) {
    const auto parse = parser_of_choice(spec, table);
    option(spec, [&target, parse](const std::string& name) { target = parse(name); });
  }

  template <class Set, class Table> void repeated_choice(Spec spec, Set& target, const Table& table) {
    const auto parse = parser_of_choice(spec, table);
    repeated(spec, [&target, parse](const std::string& name) { target.insert(parse(name)); });
  }

private:
  CLI::App& app_;
};

} // namespace tracecount::cli
