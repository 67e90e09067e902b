#include "tracecount/outcomes.hpp"

#include "cli/flags/option_names.hpp"
#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"
#include "cli/output/progress.hpp"
#include "cli/output/schedules.hpp"
#include "tracecount/exact.hpp"
#include "tracecount/real.hpp"

#include <unistd.h>

namespace tracecount::cli {
namespace {

Json number_as_json(const Count& value) {
  return value < 0 ? Json(value.convert_to<std::int64_t>()) : Json(value.convert_to<std::uint64_t>());
}

Json outcomes_as_json(const Outcomes& result) {
  Json json{{"executions", result.executions.str()},
            {"exact", result.exact()},
            {"outcomes", Json::array()},
            {"failures", Json::array()},
            {"failing", result.failing.str()}};
  if (!result.exact()) json["stopped_by"] = result.stopped_by;
  for (const FinalState& state : result.states) {
    Json values = Json::object();
    for (std::size_t index = 0; index < result.names.size(); ++index)
      values[result.names[index]] = number_as_json(state.values[index]);
    json["outcomes"].push_back({{"state", values}, {"executions", state.executions.str()}});
  }
  for (const Failure& failure : result.failures)
    json["failures"].push_back({{"where", failure.where},
                                {"cause", with_flags(failure.cause)},
                                {"executions", failure.executions.str()}});
  if (const std::optional<LitmusAnswer>& answer = result.litmus)
    json.update({{"test", answer->test},
                 {"condition", answer->condition},
                 {"positive", answer->positive.str()},
                 {"negative", answer->negative.str()},
                 {"observation", answer->observation},
                 {"holds", answer->holds},
                 {"undefined", answer->undefined}});
  return json;
}

std::string table_of(const Outcomes& result) {
  constexpr int kLongestBar = 30;
  Table table{result.names};
  table.front().insert(table.front().end(), {"executions", "share", ""});
  Count largest;
  for (const FinalState& state : result.states) largest = std::max(largest, state.executions);
  for (const FinalState& state : result.states) {
    std::vector<std::string>& row = table.emplace_back();
    for (const Count& value : state.values) row.push_back(value.str());
    std::string bar;
    for (Count left = isatty(STDOUT_FILENO) != 0
                          ? Count((kLongestBar * state.executions + largest / 2) / largest)
                          : Count(0);
         left > 0; --left)
      bar += "█";
    row.insert(row.end(),
               {state.executions.str(),
                to_text(100 * to_real(state.executions) / to_real(result.executions), 3) + '%', bar});
  }
  return table_as_text(table);
}

std::string observation_line(const LitmusAnswer& answer) {
  return fmt::format("Observation {} {} {} {}", answer.test, answer.observation, answer.satisfying.str(),
                     answer.violating.str());
}

/// A value that is the address of a location is shown as its name.
std::string report_of_herd(const Outcomes& result) {
  const LitmusAnswer& answer = result.litmus.value();
  std::string text = fmt::format("Test {} {}\nStates {}\n", answer.test, answer.kind, result.states.size());
  for (const FinalState& state : result.states) {
    for (std::size_t index = 0; index < result.names.size(); ++index) {
      const std::string& name = result.names[index];
      const auto pointee = answer.locations.find(state.values[index]);
      text += fmt::format("{}{}={};", index == 0 ? "" : " ",
                          name.find(':') == std::string::npos ? '[' + name + ']' : name,
                          pointee == answer.locations.end() ? state.values[index].str() : pointee->second);
    }
    text += '\n';
  }
  return text + fmt::format("{}\nWitnesses\nPositive: {} Negative: {}\n{}Condition {}\n{}\n",
                            answer.undefined ? "Undef"
                            : answer.holds   ? "Ok"
                                             : "No",
                            answer.positive.str(), answer.negative.str(),
                            answer.undefined ? "Flag *undef*\n" : "", answer.condition,
                            observation_line(answer));
}

Exit exit_for(const Outcomes& result) {
  return !result.failures.empty() ? Exit::Bug : result.exact() ? Exit::Done : Exit::Limit;
}

class OutcomesCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"outcomes", "Count a program's executions for each final state and each failure",
            "tracecount outcomes examples/benchmarks/incn.conc -D N=9",
            "Stop after this long, with lower bounds"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.repeated({"--show", "NAME,...", "The variables of a final state (default: all shared scalars)"},
                   [this](const std::string& list) {
                     std::istringstream names(list);
                     for (std::string name; std::getline(names >> std::ws, name, ',');)
                       options_.show.push_back(name);
                   });
    flags.number({"--max-outcomes", "N", "Stop at more distinct outcomes than this (default 10000)"},
                 options_.most_outcomes, std::size_t{1}, std::size_t{10'000'000});
  }

  Exit run(const Common& common) override {
    options_.limits = common.limits;
    std::vector<ProgramInput> inputs = program_.one_for_each_litmus_test();
    if (inputs.size() > 1) return run_several(inputs, common);
    const Stopwatch watch;
    const Program program = program_.load(common);
    options_.limits = program_.rest_of(options_.limits);
    const Outcomes result = outcomes_with_progress(program, common);
    Report report;
    report.json = outcomes_as_json(result);
    if (result.litmus) {
      report.text(report_of_herd(result) + '\n');
    } else {
      if (!result.names.empty() && !result.states.empty()) report.text(table_of(result) + '\n');
      if (result.names.empty())
        report.line("note", "the program has no shared scalar; name its variables with --show");
      report.line("executions", (result.exact() ? "" : "at least ") + result.executions.str());
    }
    for (const Failure& failure : result.failures)
      report.line(
          "failure",
          printable(failure.executions == 0
                        ? fmt::format("in no execution that is counted, but in some run, at {}: {}",
                                      failure.where, with_flags(failure.cause))
                        : fmt::format("{} of {} executions fail at {}: {}", failure.executions.str(),
                                      result.executions.str(), failure.where, with_flags(failure.cause))));
    if (!result.exact())
      report.line("partial",
                  result.stopped_by +
                      " ended the count, so each number is a lower bound and outcomes may be missing");
    report.describe_search(program, result.findings, result.executions == 0);
    report.json["seconds"] = watch.seconds();
    report.line("time", duration_text(watch.seconds()));
    if (common.schedule_file && !result.failures.empty()) store_a_failure(program, common);
    return report.finish(common, exit_for(result));
  }

private:
  /// The outcomes only count the failures, so a search that stops at the first has to find one again.
  void store_a_failure(const Program& program, const Common& common) const {
    try {
      count(program, {.limits = options_.limits});
      print_warning("no failing execution was met again in time; the schedule has not been saved");
    } catch (const ProgramBug& bug) {
      store_schedule(bug.schedule(), common);
    }
  }

  [[nodiscard]] Outcomes outcomes_with_progress(const Program& program, const Common& common) const {
    CountProgress progress(common, program);
    OutcomesOptions options = options_;
    options.progress = std::ref(progress);
    return outcomes(program, options);
  }

  /// One test that cannot be read does not keep the others from being answered.
  Exit run_several(std::vector<ProgramInput>& inputs, const Common& common) const {
    Exit worst = Exit::Done;
    Json tests = Json::array();
    for (ProgramInput& input : inputs) {
      Json& entry = tests.emplace_back(Json{{"file", input.name()}});
      try {
        const Program program = input.load(common);
        const Outcomes result = outcomes(program, options_);
        entry.update(outcomes_as_json(result));
        entry["model"] = name_of(program.model());
        entry["equivalence"] = name_of(program.equivalence());
        if (worst == Exit::Done) worst = exit_for(result);
        if (!common.json)
          print(fmt::format("{}: {}{}{}{}\n", input.name(), observation_line(result.litmus.value()),
                            result.litmus->undefined ? " (undefined: a data race)" : "",
                            result.failures.empty() ? "" : " (some executions fail)",
                            result.exact() ? "" : " (partial)"));
      } catch (const InputError& error) {
        print_error(error.what());
        entry["error"] = with_flags(error.what());
        worst = Exit::BadInput;
      }
    }
    if (common.json) print_json({{"tests", tests}});
    return worst;
  }

  ProgramInput program_;
  OutcomesOptions options_;
};

} // namespace

std::unique_ptr<Command> outcomes_command() { return std::make_unique<OutcomesCommand>(); }

} // namespace tracecount::cli
