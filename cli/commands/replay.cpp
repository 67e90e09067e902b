#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"
#include "tracecount/schedule.hpp"

namespace tracecount::cli {
namespace {

class ReplayCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"replay", "Run a saved failing execution again, also after an edit of the program",
            "tracecount replay examples/tutorial/stack.cpp -D HASTY --schedule bug.schedule",
            "Give up after this long"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.text({"--schedule", "FILE", "What --save-schedule has stored; its model is the default", true},
               path_);
  }

  Exit run(const Common& common) override {
    const SourceFile file = SourceFile::read(path_);
    const SavedSchedule schedule = SavedSchedule::load(file.bytes, file.name());
    program_.suggest_model(schedule.model());
    if (schedule.is_thorough()) program_.be_thorough();
    if (const std::optional<std::string> test = schedule.test()) program_.suggest_test(*test);
    const Program program = program_.load(common);
    try {
      return report(replay(program, schedule, program_.rest_of(common.limits)), program, common);
    } catch (const ProgramBug& bug) {
      return print(result_of_bug(bug, common, {{"fits", true}}), common);
    }
  }

private:
  static Exit report(const Replay& result, const Program& program, const Common& common) {
    Report report;
    report.json = {{"fits", !result.misfit}, {"bug", nullptr}, {"schedule", nullptr}};
    if (result.misfit) {
      report.json.update({{"step", result.misfit->step}, {"cause", result.misfit->cause}});
      report.line("replay", fmt::format("the schedule stops fitting at step {}", result.misfit->step));
      report.line("cause", printable(result.misfit->cause));
      report.line("note",
                  "it fits only with the flags that it was found with; to look for the bug anew, use count");
    } else {
      report.line("replay", result.findings.deadlock
                                ? "the schedule fits, and ends in a deadlock"
                                : "the schedule fits, and the run ends without a failure");
      if (!result.is_complete && !result.findings.deadlock)
        report.line("note", "the run is not one that is counted: a thread fails an assumption, spins, or is "
                            "cut by the loop bound");
    }
    report.describe_search(program, result.findings);
    return report.finish(common, result.misfit ? Exit::BadInput : Exit::Done);
  }

  ProgramInput program_;
  std::string path_;
};

} // namespace

std::unique_ptr<Command> replay_command() { return std::make_unique<ReplayCommand>(); }

} // namespace tracecount::cli
