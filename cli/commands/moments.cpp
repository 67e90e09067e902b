#include "cli/estimation.hpp"
#include "cli/flags/program_input.hpp"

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
    flags.choice({"--algorithm", "", "The estimator", true}, algorithm_, algorithm_names());
    flags_.declare_tuning(flags);
    flags_.declare_cost(flags);
  }

  Exit run(const Common& common) override {
    constexpr double kDefaultSeconds = 20;
    constexpr std::size_t kMostValuesShown = 20;
    Estimator estimator = flags_.options(algorithm_, common).estimator;
    estimator.budget = budget_of(estimator);
    const Program program = program_.load(common);
    flags_.warn_of_unused(algorithm_, program.model());
    const Moments moments =
        exact_moments(program, estimator,
                      {program_.rest_of(common.within(common.limits.seconds.value_or(kDefaultSeconds)))});

    Report report;
    report.json = {{"mean", moments.mean.str()},
                   {"variance", moments.variance.str()},
                   {"algorithm", name_of(algorithm_)},
                   {"outcomes", moments.outcomes}};
    report.line("mean", moments.mean.str());
    report.line("variance", moments.variance.str());
    report.line("algorithm", label_of(estimator) + (algorithm_ == Algorithm::Stockmeyer
                                                        ? " (act one, or one walk of act two)"
                                                        : " (one trial)"));
    report.line("outcomes", fmt::format("{} sequences of random choices", moments.outcomes));
    report.describe_search(program, moments.findings, moments.mean == 0);
    if (moments.probability_of.size() <= kMostValuesShown) {
      Table table{{"value", "probability"}};
      for (const auto& [value, probability] : moments.probability_of) {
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
