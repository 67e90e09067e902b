#include "cli/estimation.hpp"
#include "cli/program_input.hpp"
#include "core/machine/random_run.hpp"

namespace tracecount::cli {
namespace {

class MomentsCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"moments", "Give an estimator's exact mean and variance on a small program",
            "tracecount moments examples/paper/r+w+w.conc --algorithm trust",
            "Give up after this long (default 20)"};
  }

  void declare(Flags& flags) override {
    program_.declare(flags);
    flags.choice({"--algorithm", "", "The estimator", true}, algorithm_, kAlgorithms);
    flags_.declare_tuning(flags);
    flags_.declare_cost(flags);
  }

  Exit run(const Common& common) override {
    constexpr double kDefaultSeconds = 20;
    constexpr std::size_t kMostValuesShown = 20;
    const Deadline deadline(common.seconds.value_or(kDefaultSeconds));
    Estimator estimator = flags_.fitted(algorithm_);
    if (estimator.has_budget()) estimator.budget = estimator.budget_or_default();
    const ExecutablePtr executable = program_.load();
    flags_.warn_of_unused(algorithm_, executable->model);
    probe(executable, deadline);
    const auto [distribution, findings] = exact_trial(executable, estimator, kMostOutcomes, deadline);

    Report report;
    report.json = {{"mean", distribution.mean().str()},
                   {"variance", distribution.variance().str()},
                   {"algorithm", name_in(kAlgorithms, algorithm_)},
                   {"outcomes", distribution.outcomes}};
    report.line("mean", distribution.mean().str());
    report.line("variance", distribution.variance().str());
    report.line("algorithm", label_of(estimator) + (algorithm_ == Algorithm::Stockmeyer
                                                        ? " (act one, or one walk of act two)"
                                                        : " (one trial)"));
    report.line("outcomes", std::to_string(distribution.outcomes));
    report.describe_search(*executable, findings);
    if (distribution.probability_of.size() <= kMostValuesShown) {
      Table table{{"value", "probability"}};
      for (const auto& [value, probability] : distribution.probability_of) {
        table.push_back({value.str(), probability.str()});
        report.json["distribution"].push_back({{"value", value.str()}, {"probability", probability.str()}});
      }
      report.text('\n' + table_as_text(table));
    }
    return report.finish(common);
  }

private:
  ProgramInput program_;
  EstimatorFlags flags_;
  Algorithm algorithm_ = Algorithm::Auto;
};

} // namespace

std::unique_ptr<Command> moments_command() { return std::make_unique<MomentsCommand>(); }

} // namespace tracecount::cli
