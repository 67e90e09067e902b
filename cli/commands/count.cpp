#include "cli/estimation.hpp"
#include "cli/flags/checkpoint_flags.hpp"
#include "cli/flags/option_names.hpp"
#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"
#include "cli/output/progress.hpp"
#include "cli/test_cases.hpp"
#include "tracecount/listing.hpp"
#include "tracecount/real.hpp"
#include "tracecount/share.hpp"

namespace tracecount::cli {
namespace {

class CountCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"count", "Count a program's executions exactly",
            "tracecount count examples/benchmarks/incn.conc -D N=7",
            "Stop after this long, with a lower bound"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.choice({"--engine", "", "How to count (default auto)"}, engine_, kEngines);
    flags.number({"--list", "N", "Also print the first N executions"}, list_, std::size_t{0},
                 std::size_t{1'000'000});
    checkpoint_.declare(flags);
  }

  Exit run(const Common& common) override {
    program_.resume_from(checkpoint_.file());
    return print(search_each_case(program_, common, {std::bind_front(&CountCommand::search, this)}), common);
  }

private:
  [[nodiscard]] Result search(const Program& program, const Common& common, const Stopwatch& watch) const {
    const Deadline deadline(program_.rest_of(common.limits));
    Report report;
    const Listing listing = list(program, common, deadline, report);
    const CountResult result = count_with_progress(program, common, deadline);
    std::ranges::for_each(result.warnings, print_warning);

    report.json = {{"executions", result.executions.str()},
                   {"exact", result.exact()},
                   {"engine", name_in(kEngines, result.engine)}};
    if (list_ > 0) report.json["list"] = listing.executions;
    if (list_ > 0) report.json["list_cut"] = listing.cut;
    if (listing.cut)
      report.line("note", fmt::format("{} ended the list after {} executions", deadline.cause(),
                                      listing.executions.size()));
    if (result.exact()) {
      report.line(label_of_count(program), result.executions.str());
      if (constexpr double kTooLongToRead = 1e30; to_real(result.executions) >= kTooLongToRead)
        report.line("", "about " + to_text(to_real(result.executions), 3));
      if (result.executions == 0 && !result.findings.deadlock && !result.findings.cut)
        report.line("note", "no run completes: each fails an assumption, or spins forever");
    } else {
      report.json["stopped_by"] = result.stopped_by;
      report.line(label_of_count(program), fmt::format("at least {} (partial: {} ended the count)",
                                                       result.executions.str(), result.stopped_by));
      report.line("note", "the count may be far higher; tracecount estimate can say how far");
    }
    if (program.preemptions()) add_share(report, program, result, common, deadline, watch.seconds());
    report.line("engine", name_in(kEngines, result.engine));
    report.json["mechanisms"] = Json::array();
    for (const Mechanism each : result.mechanisms)
      report.json["mechanisms"].push_back(name_in(kMechanisms, each));
    report.json["states"] = result.states ? Json(std::to_string(*result.states)) : Json();
    if (result.nodes && result.dead_leaves) {
      report.json["nodes"] = result.nodes->str();
      report.json["dead_leaves"] = result.dead_leaves->str();
      report.line("tree",
                  fmt::format("{} nodes, {} dead leaves", result.nodes->str(), result.dead_leaves->str()));
    }
    report.describe_search(program, result.findings, result.executions == 0);
    report.json["seconds"] = watch.seconds();
    report.line("time", duration_text(watch.seconds()));
    return report.result(common, result.exact() && !listing.cut ? Exit::Done : Exit::Limit);
  }

  struct Listing {
    Json executions = Json::array();
    bool cut = false;
  };

  [[nodiscard]] CountResult count_with_progress(const Program& program, const Common& common,
                                                const Deadline& deadline) const {
    CountProgress progress(common, program);
    bool has_warned = false;
    const auto warn = [&](const Schedule& deadlock) {
      if (!std::exchange(has_warned, true))
        print_warning(deadlock.back().where +
                      ": a deadlock; its schedule comes when the count ends, or is interrupted");
    };
    return count(program,
                 {engine_, deadline.left_of(common.limits), checkpoint_.file(), std::ref(progress), warn});
  }

  /// The whole gets as long as the count has taken, within limits.
  static void add_share(Report& report, const Program& program, const CountResult& counted,
                        const Common& common, const Deadline& deadline, double seconds_so_far) {
    constexpr double kLeastSeconds = 2;
    constexpr double kMostSeconds = 10;
    report.json["share"] = report.json["whole"] = nullptr;
    if (!counted.exact()) return;
    const Deadline own = deadline.within(std::clamp(seconds_so_far, kLeastSeconds, kMostSeconds));
    const BoundShare part = share_of_bound(program, counted.executions,
                                           {.seed = common.seed, .limits = own.left_of(common.limits)});
    if (!part.whole) {
      if (common.json) print_warning("no share is known: " + part.obstacle);
      return report.line("share", "unknown: " + printable(with_flags(part.obstacle)));
    }
    report.json["whole"] = estimate_as_json(*part.whole);
    if (part.whole->findings.deadlock && !counted.findings.deadlock)
      print_warning("without the bound some runs deadlock");
    if (!part.share) return report.line("share", "unknown");
    report.json["share"] = part.share->convert_to<double>();
    report.line("share", fmt::format("{}% of {} ({})", to_text(100 * *part.share, 3), value_text(*part.whole),
                                     part.whole->exact       ? "exact"
                                     : part.whole->trusted() ? "estimate"
                                                             : "estimate, not to be trusted"));
  }

  Listing list(const Program& program, const Common& common, const Deadline& deadline, Report& report) const {
    Listing listing;
    for (const Execution& execution : list_executions(program, list_, deadline.left_of(common.limits))) {
      listing.executions.push_back(execution_as_json(execution));
      report.text(fmt::format("execution {}\n{}\n", listing.executions.size(), to_text(execution)));
    }
    listing.cut = listing.executions.size() < list_ && deadline.passed();
    return listing;
  }

  ProgramInput program_;
  CheckpointFlags checkpoint_;
  Engine engine_ = Engine::Auto;
  std::size_t list_ = 0;
};

} // namespace

std::unique_ptr<Command> count_command() { return std::make_unique<CountCommand>(); }

} // namespace tracecount::cli
