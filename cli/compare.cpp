#include "cli/estimation.hpp"
#include "cli/html_report.hpp"
#include "cli/program_input.hpp"
#include "cli/progress.hpp"

namespace tracecount::cli {
namespace {

class CompareCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"compare", "Show the exact count beside every estimator",
            "tracecount compare examples/benchmarks/incn.conc -D N=5 --html report.html",
            "Share this among the count and the estimators (default 10)"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags_.declare_tuning(flags);
    flags_.declare_stopping(flags);
    flags.text({"--html", "FILE", "Also write a page with plots"}, html_);
  }

  Exit run(const Common& common) override {
    program_.refuse_as_output(html_);
    if (html_) require_html_report(*html_);
    const double seconds = common.seconds.value_or(kDefaultSeconds);
    const Deadline deadline(seconds);
    const ExecutablePtr executable = program_.load();
    Report report;
    count_exactly(executable, common, Deadline(kShareOfCount * seconds), report);

    std::vector<Algorithm> algorithms{Algorithm::Auto,      Algorithm::Se,    Algorithm::Trust,
                                      Algorithm::Pitt,      Algorithm::Knuth, Algorithm::Genmc,
                                      Algorithm::Stockmeyer};
    if (std::erase_if(algorithms, [&](Algorithm each) { return !works_under(each, executable->model); }) > 0)
      report.line("note", "pitt and knuth need sequential consistency and are left out");
    const double share =
        (1 - kShareOfCount - (html_ ? kShareOfPlots : 0)) * seconds / static_cast<double>(algorithms.size());
    report.json["estimators"] = Json::array();
    for (const Algorithm algorithm : algorithms)
      if (!interrupt_requested) add_estimator(executable, algorithm, share, common, report);
    report.json["seed"] = common.seed;
    report.describe_search(*executable, findings_);
    report.text('\n' + table_as_text(table_));
    if (html_ && !interrupt_requested)
      write_page(executable, common, Deadline(std::max(deadline.seconds_left(), share)));
    return report.finish(common, interrupt_requested ? Exit::Limit : Exit::Done);
  }

private:
  static constexpr double kDefaultSeconds = 10;
  static constexpr double kShareOfCount = 0.4;
  static constexpr double kShareOfPlots = 0.25;

  void count_exactly(const ExecutablePtr& executable, const Common& common, const Deadline& deadline,
                     Report& report) {
    const Stopwatch watch;
    CountProgress progress(common, executable, deadline);
    const CountResult result = count(
        executable, {Engine::Auto, deadline, common.memory_mib, common.pools, nullptr, std::ref(progress)});
    findings_ = result.findings;
    if (result.exact()) exact_ = result.executions;
    report.json = {{"executions", json_or_null(exact_)},
                   {"exact", result.exact()},
                   {"engine", name_in(kEngines, result.engine)},
                   {"seconds", watch.seconds()}};
    if (!exact_) report.json["executions_at_least"] = result.executions.str();
    headline_ = exact_ ? fmt::format("{} (exact, by {} in {})", exact_->str(),
                                     name_in(kEngines, result.engine), duration_text(watch.seconds()))
                       : fmt::format("out of reach: at least {} when {} ended the count",
                                     result.executions.str(), result.stopped_by);
    report.line("executions", headline_);
  }

  static std::string error_text(double error) {
    constexpr double kLargestAsPercentage = 9;
    return error == 0                     ? "0"
           : error > kLargestAsPercentage ? fmt::format("{:.3g} times", 1 + error)
                                          : fmt::format("{:+.3g}%", 100 * error);
  }

  static const char* remark_on(const Estimate& result) {
    if (result.exact) return "exact";
    if (result.met_nothing()) return "every trial gave 0";
    if (result.contradicted) return "the trials fell short of this bound";
    if (!result.doubts.empty() && (result.unbiased || result.stopped_on_data))
      return "interval not to be trusted";
    return result.unbiased ? "" : bias_text(result);
  }

  void add_estimator(const ExecutablePtr& executable, Algorithm algorithm, double seconds,
                     const Common& common, Report& report) {
    constexpr double kDefaultPrecision = 0.005;
    const Stopwatch watch;
    EstimateOptions options = flags_.options(algorithm, common);
    if (common.seconds || !options.trials || algorithm == Algorithm::Stockmeyer) options.seconds = seconds;
    if (!options.trials && !options.precision && algorithm != Algorithm::Stockmeyer)
      options.precision = kDefaultPrecision;
    try {
      const Estimate result = estimate_with_progress(executable, options, common);
      findings_.merge(result.findings);
      if (algorithm == Algorithm::Auto) best_estimate_ = result.value();
      std::optional<double> error;
      if (exact_ && *exact_ != 0)
        error = std::min<Real>(result.value() / to_real(*exact_) - 1, 1e300).convert_to<double>();
      Json& row = report.json["estimators"].emplace_back(estimate_as_json(result));
      row["relative_error"] = json_or_null(error, std::identity());
      row["seconds"] = watch.seconds();
      table_.push_back({label_of(result.estimator), value_text(result), error ? error_text(*error) : "",
                        result.exact ? "" : interval_text(interval_of(result)),
                        std::to_string(result.summary.trials), duration_text(watch.seconds()),
                        remark_on(result)});
    } catch (const LimitReached& limit) {
      report.json["estimators"].push_back(
          {{"algorithm", name_in(kAlgorithms, algorithm)}, {"estimate", nullptr}, {"error", limit.what()}});
      table_.push_back(
          {label_of(options.estimator), "", "", "", "", duration_text(watch.seconds()), limit.what()});
    }
  }

  /// The plots need single trials, so they get short series of their own.
  void write_page(const ExecutablePtr& executable, const Common& common, const Deadline& deadline) {
    const StudyOptions defaults;
    const std::vector<Estimator> estimators = studied_estimators(executable, defaults);
    auto series_left = static_cast<double>(estimators.size() * defaults.seeds);
    const Real reference = exact_ ? to_real(*exact_) : best_estimate_;
    std::vector<StudyRow> rows;
    for (const Estimator& estimator : estimators) {
      StudyRow row{estimator};
      for (std::size_t seed = 0; seed < defaults.seeds && reference != 0; ++seed) {
        std::vector<double> values;
        for (const Real& value : first_trials(executable, estimator, common.seed + seed, defaults.trials,
                                              Deadline(deadline.seconds_left() / series_left--)))
          values.push_back(std::min<Real>(value / reference, 1e100).convert_to<double>());
        if (!values.empty()) row.values.push_back(std::move(values));
      }
      if (!row.values.empty()) judge(rows.emplace_back(std::move(row)));
    }
    if (interrupt_requested) return;
    write_html_report(
        *html_,
        {program_.title(),
         fmt::format("Executions under {}: {}.", name_in(kModels, executable->model), headline_),
         program_.source().text, table_, exact_ ? "exact count" : "default estimate"},
        rows);
  }

  ProgramInput program_;
  EstimatorFlags flags_;
  std::optional<std::string> html_;
  std::optional<Count> exact_;
  Real best_estimate_ = 0;
  std::string headline_;
  Findings findings_;
  Table table_{{"algorithm", "estimate", "error", "95% interval", "trials", "time", "remark"}};
};

} // namespace

std::unique_ptr<Command> compare_command() { return std::make_unique<CompareCommand>(); }

} // namespace tracecount::cli
