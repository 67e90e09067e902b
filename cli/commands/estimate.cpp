#include "cli/estimation.hpp"
#include "cli/flags/checkpoint_flags.hpp"
#include "cli/flags/program_input.hpp"
#include "cli/test_cases.hpp"
#include "tracecount/forecast.hpp"

namespace tracecount::cli {
namespace {

class EstimateCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"estimate", "Estimate a program's executions, with an interval",
            "tracecount estimate examples/benchmarks/finelist.conc -D N=14",
            "Spend about this long (default 2, unless --trials or --precision is given)"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.choice({"--algorithm", "", "The estimator (default auto)"}, algorithm_, algorithm_names());
    flags_.declare_tuning(flags);
    flags_.declare_cost(flags);
    flags_.declare_stopping(flags);
    flags.text({"--trials-csv", "FILE", "Also write the value of each trial as CSV"}, trials_file_);
    checkpoint_.declare(flags);
  }

  Exit run(const Common& common) override {
    program_.check_outputs({trials_file_});
    program_.resume_from(checkpoint_.file());
    const EstimateOptions options = flags_.options(algorithm_, common);
    const Search each{std::bind_front(&EstimateCommand::search, this, options)};
    // One file cannot hold the trials of several test cases.
    const Stopwatch watch;
    return print(trials_file_ ? each.run(program_.load(common), common, watch)
                              : search_each_case(program_, common, each),
                 common);
  }

private:
  [[nodiscard]] Result search(EstimateOptions options, const Program& program, const Common& common,
                              const Stopwatch& watch) const {
    options.keep_trials = trials_file_.has_value();
    flags_.warn_of_unused(algorithm_, program.model());
    options.checkpoint = checkpoint_.file();
    if (!options.checkpoint) options.limits = program_.rest_of(options.limits); // its file names the time
    const bool cost = options.estimator.measure == Measure::Nodes;
    // `count` has the in-order tree, so the nodes of another one forecast nothing.
    const bool forecasts = cost && options.estimator.scheduler == Scheduler::InOrder;
    std::optional<Forecast> foreseen;
    const Estimate result = [&] {
      ProgressLine line(common);
      options.progress = shown_on(line);
      return forecasts ? foreseen.emplace(forecast(program, options)).nodes : estimate(program, options);
    }();

    if (trials_file_) write_trials(*trials_file_, result);

    Report report;
    report.json = estimate_as_json(result);
    report.json["measure"] = cost ? "nodes" : "executions";
    const char* status = result.exact          ? " (exact)"
                         : result.contradicted ? ""
                         : result.interrupted  ? " (partial: an interrupt ended the trials)"
                                               : " (estimate)";
    const std::string_view label = cost ? "nodes of D(P)" : label_of_count(program);
    const bool leads_with_bound = !result.trusted() && !result.contradicted && !result.exact &&
                                  !met_nothing(result) && result.lower_bound > 1;
    if (leads_with_bound)
      report.line(label, fmt::format("at least {} (with probability 95%)", to_text(result.lower_bound, 2)));
    report.line(leads_with_bound ? "best guess" : label,
                met_nothing(result) ? "unknown: every trial gave 0" : value_text(result) + status);
    if (!result.exact) {
      const std::optional<Real> error = result.standard_error;
      report.line("standard error", error ? fmt::format("{} ({:.2g}%)", to_text(*error, 2),
                                                        (100 * *error / result.value).convert_to<double>())
                                          : "unknown");
      report.line("95% interval", interval_text(result.interval));
    }
    if (foreseen) report_forecast(*foreseen, report);
    report.line("algorithm",
                label_of(result.estimator) +
                    (result.exact || result.contradicted ? "" : fmt::format(" ({})", bias_text(result))));
    report.json["seed"] = common.seed;
    if (!result.exact) report.line("trials", fmt::format("{} (seed {})", result.trials, common.seed));
    report.describe_search(program, result.findings, result.value == 0);
    report.json["seconds"] = watch.seconds();
    report.line("time", duration_text(watch.seconds()));
    for (const std::string& note : result.notes) report.line("note", note);
    for (const std::string& doubt : result.doubts) {
      if (common.json) print_warning(doubt);
      report.line("warning", doubt);
    }
    return report.result(common, result.interrupted ? Exit::Limit : Exit::Done);
  }

  static void write_trials(const std::string& path, const Estimate& result) {
    if (result.trials == 0)
      print_warning("the count is exact, so there are no trials to write; --no-exact makes some");
    write_file(path, table_as_csv(data_of(result.trial_values)));
  }

  static void report_forecast(const Forecast& forecast, Report& report) {
    const Real& seconds = forecast.seconds;
    report.json["nodes_per_second"] = forecast.nodes_per_second;
    report.json["forecast_seconds"] = to_text(seconds, 3);
    report.json["forecast_from"] = forecast.from_executions ? "executions" : "nodes";
    report.line("forecast", fmt::format("{} for count --engine trust on one core, at {:.3g} nodes a second",
                                        duration_text(seconds), forecast.nodes_per_second));
    if (forecast.from_executions)
      report.line("", "(from the estimated executions, which point to more nodes than the figure above)");
    if (!forecast.nodes.trusted())
      report.line("", "(a rough figure, since the trials were uneven; more --time steadies it)");
    report.json["executions"] = json_or_null(forecast.executions, estimate_as_json);
    const std::optional<Estimate>& executions = forecast.executions;
    if (!executions) return report.line("executions", "unknown; give it more --time");
    report.line("executions",
                value_text(*executions) + (executions->exact          ? " (exact)"
                                           : executions->trusted()    ? " (estimate)"
                                           : executions->contradicted ? " (and perhaps far more)"
                                                                      : " (estimate, not to be trusted)"));
  }

  ProgramInput program_;
  EstimatorFlags flags_;
  CheckpointFlags checkpoint_;
  std::optional<std::string> trials_file_;
  Algorithm algorithm_ = Algorithm::Auto;
};

} // namespace

std::unique_ptr<Command> estimate_command() { return std::make_unique<EstimateCommand>(); }

} // namespace tracecount::cli
