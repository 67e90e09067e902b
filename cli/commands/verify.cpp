#include "tracecount/verify.hpp"
#include "cli/flags/option_names.hpp"
#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"
#include "cli/output/progress.hpp"
#include "cli/output/schedules.hpp"
#include "cli/test_cases.hpp"
#include "tracecount/real.hpp"
#include "tracecount/verdict_files.hpp"

namespace tracecount::cli {
namespace {

class VerifyCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"verify", "Look for every kind of bug, in all the runs that the standards allow",
            "tracecount verify examples/tutorial/stack.cpp", "Stop after this long, and say what is known"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.text({"--junit", "FILE", "Also write the verdicts as JUnit XML"}, junit_);
    flags.text({"--sarif", "FILE", "Also write them as SARIF"}, sarif_);
  }

  Exit run(const Common& common) override {
    program_.check_outputs({junit_, sarif_});
    program_.be_thorough();
    Result result;
    try {
      result = search_each_case(
          program_, common,
          {std::bind_front(&VerifyCommand::search, this), std::bind_front(&VerifyCommand::stopped, this)});
    } catch (const std::exception& error) { // so that no file of an earlier run passes for this one's
      keep({.reasons = {error.what()}}, common, 0);
      write_verdicts();
      throw;
    }
    if (result.exit == Exit::Done) result.json["verdict"] = "verified";
    for (const char* field : {"bug", "schedule"})
      if (!result.json.contains(field)) result.json[field] = nullptr;
    result.json["not_covered"] = not_covered_;
    const Exit exit = print(result, common);
    write_verdicts();
    return exit;
  }

private:
  Result search(const Program& program, const Common& common, const Stopwatch& watch) {
    const Verification result = verify_with_progress(program, common);
    keep(result, common, watch.seconds());
    const bool is_verified = result.verdict == Verification::Verdict::Verified;
    const char* verdict = result.bug ? "bug" : is_verified ? "verified" : "incomplete";

    Report report;
    report.json = {{"verdict", verdict},
                   {"bug", nullptr},
                   {"schedule", nullptr},
                   {"deadlock", json_or_null(result.findings.deadlock, schedule_as_json)},
                   {"model", name_of(program.model())}};
    report.line("verdict",
                verdict +
                    (is_verified && program.preemptions() ? " for the runs" + restriction_of(program) : ""));
    add_sentences(report, "reasons", "because", result.reasons);
    describe_the_known(report, result, result.verdict == Verification::Verdict::Incomplete);
    add_sentences(report, "covered", is_verified ? "covers" : "looked for", result.covered, !common.test);
    add_sentences(report, "not_covered", "not covered", result.not_covered,
                  !common.test || not_covered_.empty());
    not_covered_ = report.json["not_covered"];
    report.json["seconds"] = watch.seconds();
    report.line("time", duration_text(watch.seconds()));
    if (!result.bug) return report.result(common, is_verified ? Exit::Done : Exit::Limit);
    Result failure = result_of_bug(*result.bug, common, report.json);
    failure.text.insert(0, fmt::format("{:<15} bug\n", "verdict"));
    return failure;
  }

  Result stopped(const std::string& message, Exit /*exit*/, const Common& common) {
    keep({.reasons = {message}}, common, 0);
    const std::string reason = printable(with_flags(message), true);
    return {Exit::Limit,
            {{"verdict", "incomplete"},
             {"bug", nullptr},
             {"schedule", nullptr},
             {"reasons", Json::array({reason})}},
            fmt::format("{:<15} incomplete\n{:<15} {}\n", "verdict", "because", reason)};
  }

  void keep(Verification verification, const Common& common, double seconds) {
    for (std::string& reason : verification.reasons) reason = with_flags(reason);
    if (std::optional<ProgramBug>& bug = verification.bug)
      bug = ProgramBug(with_flags(bug->what()), bug->schedule());
    verdicts_.push_back({common.test.value_or(TestCase{program_.name(), program_.name() + ":1"}),
                         std::move(verification), seconds});
  }

  void write_verdicts() const {
    if (junit_) write_file(*junit_, verdicts_as_junit(program_.name(), verdicts_));
    if (sarif_) write_file(*sarif_, verdicts_as_sarif(verdicts_));
  }

  [[nodiscard]] Verification verify_with_progress(const Program& program, const Common& common) const {
    ProgressLine line(common);
    return verify(program,
                  {program_.rest_of(common.limits), common.seed, [&](const Count& so_far) {
                     if (line.due())
                       line.show(fmt::format("no bug in {} executions so far", to_text(to_real(so_far), 3)));
                   }});
  }

  static void add_sentences(Report& report, const char* field, std::string_view label,
                            const std::vector<std::string>& sentences, bool is_shown = true) {
    report.json[field] = Json::array();
    for (const std::string& sentence : sentences) {
      report.json[field].push_back(with_flags(sentence));
      if (is_shown) report.line(std::exchange(label, ""), printable(with_flags(sentence)));
    }
  }

  static void describe_the_known(Report& report, const Verification& result, bool is_shown) {
    report.json["preemptions"] = json_or_null(result.preemptions, std::identity());
    report.json["searched"] = result.searched.str();
    report.json["estimate"] = json_or_null(result.whole, [](const Real& whole) { return to_text(whole, 3); });
    if (!is_shown) return;
    report.line("finished", result.preemptions
                                ? fmt::format("all interleavings with at most {} preemption{}",
                                              *result.preemptions, *result.preemptions == 1 ? "" : "s")
                                : "no bound on the preemptions");
    if (result.searched != 0 || result.whole)
      report.line("searched", fmt::format("{} execution{}{}", to_text(to_real(result.searched), 3),
                                          result.searched == 1 ? "" : "s",
                                          result.whole ? ", of about " + to_text(*result.whole, 2) : ""));
  }

  ProgramInput program_;
  std::optional<std::string> junit_;
  std::optional<std::string> sarif_;
  std::vector<TestVerdict> verdicts_;
  Json not_covered_ = Json::array(); ///< the same for all cases, so the text has it once
};

} // namespace

std::unique_ptr<Command> verify_command() { return std::make_unique<VerifyCommand>(); }

} // namespace tracecount::cli
