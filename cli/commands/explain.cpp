#include "tracecount/explain.hpp"

#include "cli/estimation.hpp"
#include "cli/flags/program_input.hpp"
#include "tracecount/page.hpp"

namespace tracecount::cli {
namespace {

std::string factor_text(const Real& factor) {
  constexpr int kDigits = 12; // sums of logarithms lose the last few
  return to_text(factor, kDigits);
}

Json explanation_as_json(const Explanation& found) {
  constexpr std::array<const char*, 3> kBases{"all", "uniform", "guessed"};
  Json figure = estimate_as_json(found.executions);
  Json json{{"executions", figure["estimate"]}};
  for (const char* field : {"exact", "interval", "trusted", "warnings"}) json[field] = figure[field];
  json.update({{"basis", kBases.at(static_cast<std::size_t>(found.basis))},
               {"samples", found.samples},
               {"variables", Json::array()},
               {"lines", Json::array()},
               {"calls", Json::array()}});
  for (const NamedFactor& row : found.variables)
    json["variables"].push_back({{"name", printable(row.name)}, {"factor", factor_text(row.factor)}});
  for (const NamedFactor& row : found.calls)
    json["calls"].push_back({{"where", printable(row.name)}, {"factor", factor_text(row.factor)}});
  const auto text_of = [](const CodePlace& place) { return printable(place.text()); };
  for (const LineFactor& row : found.lines)
    json["lines"].push_back({{"where", text_of(row.where)},
                             {"against", json_or_null(row.against, text_of)},
                             {"factor", factor_text(row.factor)}});
  return json;
}

std::string count_text(const Estimate& count) {
  if (met_nothing(count)) return "unknown: every trial gave 0";
  if (count.exact || count.contradicted) return value_text(count) + (count.exact ? " (exact)" : "");
  return fmt::format("{} (estimate; 95% interval {})", value_text(count), interval_text(count.interval));
}

class ExplainCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"explain", "Split the count into factors, for each shared variable and each pair of racing lines",
            "tracecount explain examples/c/treiber_stack.c -D N=3 --html stack.html",
            fmt::format("Spend at most about this long (default {})", kDefaultExplainSeconds)};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.number({"--top", "K", "Show this many factors of each kind (default 10; JSON has all)"}, top_,
                 std::size_t{1}, std::size_t{1'000'000});
    flags.text({"--html", "FILE", "Also write a page with the source, shaded by factor"}, html_);
  }

  Exit run(const Common& common) override {
    const Stopwatch watch;
    program_.check_outputs({html_});
    const Program program = program_.load(common);
    const Limits limits =
        program_.rest_of(common.within(common.limits.seconds.value_or(kDefaultExplainSeconds)));
    const Explanation found = [&] {
      const WaitingLine line(common, "explaining");
      return explain(program, {common.seed, limits});
    }();
    const Estimate& count = found.executions;
    if (html_) write_explanation_page(*html_, {program_.title(), summary_of(program, found)}, program, found);

    Report report;
    report.json = explanation_as_json(found);
    report.json["seed"] = common.seed;
    if (!found.variables.empty())
      report.text(fmt::format("{}\n{}\n{}\n", table_as_text(calls_of(found, top_)),
                              table_as_text(variables_of(found, top_)),
                              table_as_text(lines_of(found, top_))));
    report.line(label_of_count(program), count_text(count));
    report.line("factors", found.variables.empty() ? "none" : basis_text(found));
    report.describe_search(program, count.findings, count.value == 0);
    report.json["seconds"] = watch.seconds();
    report.line("time", duration_text(watch.seconds()));
    for (const std::string& doubt : count.doubts) {
      if (common.json) print_warning(doubt);
      report.line("warning", doubt);
    }
    return report.finish(common, count.interrupted ? Exit::Limit : Exit::Done);
  }

private:
  static std::string summary_of(const Program& program, const Explanation& found) {
    std::string text =
        fmt::format("{} under {}: {}. The factors are {}.", units_of(program), name_of(program.model()),
                    count_text(found.executions), found.variables.empty() ? "all 1" : basis_text(found));
    for (const std::string& doubt : found.executions.doubts) text += fmt::format(" Warning: {}.", doubt);
    return text;
  }

  ProgramInput program_;
  std::size_t top_ = 10;
  std::optional<std::string> html_;
};

} // namespace

std::unique_ptr<Command> explain_command() { return std::make_unique<ExplainCommand>(); }

} // namespace tracecount::cli
