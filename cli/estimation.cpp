#include "cli/estimation.hpp"

namespace tracecount::cli {
void declare_compress(Flags& flags, bool& compress) {
  flags.flag("--compress,!--no-compress",
             "Whether se takes a chain of single children as one node (default: it does)", compress);
}

void declare_scheduler(Flags& flags, Scheduler& scheduler) {
  flags.choice({"--scheduler", "", "Which thread D(P) extends next (default in-order)"}, scheduler,
               kSchedulers);
}

void EstimatorFlags::declare_tuning(Flags& flags) {
  Estimator& estimator = options_.estimator;
  flags.number(
      {"--budget", "B", "Nodes kept at each level by se (default 20) and auto (default: by the time)"},
      estimator.budget, std::size_t{1}, kMostBudget);
  declare_compress(flags, estimator.compress);
  declare_scheduler(flags, estimator.scheduler);
  flags.number({"--height", "H", "stockmeyer: the most branching nodes on a path of D(P)"}, height_, 1U,
               10'000U);
  flags.number({"--degree", "D", "stockmeyer: the most children of a node"}, degree_, 1U, 1'000'000U);
}

void EstimatorFlags::declare_cost(Flags& flags) {
  flags.flag("--cost", "Estimate the nodes of D(P), which is the work of count --engine trust", cost_);
}

void EstimatorFlags::declare_stopping(Flags& flags) {
  flags.number({"--trials", "T", "Make this many trials"}, options_.trials, std::uint64_t{1},
               std::uint64_t{1} << 60U);
  flags.number({"--precision", "P", "Make enough trials for a 95% interval of this relative half-width"},
               options_.precision, 1e-9, 1.0);
  flags.flag("--no-exact", "auto: only sample, with no attempt at an exact count", no_exact_);
  flags.number({"--r", "R", "stockmeyer: the factor to be within (default 2)"}, options_.r, 1.0001, 1e9);
  flags.number({"--rho", "RHO", "stockmeyer: the chance of missing it (default 0.05)"}, options_.rho, 1e-9,
               0.999);
}

EstimateOptions EstimatorFlags::options(Algorithm algorithm, const Common& common) const {
  if (height_.has_value() != degree_.has_value()) throw InputError("--height and --degree go together");
  EstimateOptions options = options_;
  options.estimator.algorithm = algorithm;
  options.estimator.measure = cost_ ? Measure::Nodes : Measure::Executions;
  if (height_ && degree_) options.estimator.shape = {*height_, *degree_};
  options.seed = common.seed;
  options.limits = common.limits;
  options.try_exact = !no_exact_;
  return options;
}

void EstimatorFlags::warn_of_unused(Algorithm algorithm, Model model) const {
  const Estimator estimator = fitted(options(algorithm, {}).estimator);
  const auto ignored = [&](const char* flag) {
    print_warning(fmt::format("{} has no effect on the algorithm {}", flag, name_of(algorithm)));
  };
  if (options_.estimator.budget && !estimator.budget) ignored("--budget");
  if (height_ && !estimator.shape) ignored("--height");
  if (estimator.scheduler != Scheduler::InOrder && !follows_scheduler(estimator, model))
    ignored("--scheduler");
}

std::function<void(const EstimateProgress&)> shown_on(ProgressLine& line) {
  return [&line](const EstimateProgress& progress) {
    if (!line.due()) return;
    const std::string text =
        fmt::format("about {} after {} trials", to_text(progress.mean, 3), progress.trials);
    if (progress.planned_trials == 0)
      line.show(text);
    else
      line.show(static_cast<double>(progress.trials) / static_cast<double>(progress.planned_trials), text);
  };
}

Json estimate_as_json(const Estimate& estimate) {
  const auto text = [&](const Real& value) {
    return estimate.exact ? estimate.exact->str() : to_text(value);
  };
  Json json{{"estimate", text(estimate.value)},
            {"standard_error", estimate.exact ? Json("0") : json_or_null(estimate.standard_error, text)},
            {"interval", json_or_null(estimate.interval,
                                      [&](const Interval& each) {
                                        return Json::array({text(each.low), text(each.high)});
                                      })},
            {"lower_bound", text(estimate.lower_bound)},
            {"trials", estimate.trials},
            {"algorithm", name_of(estimate.estimator.algorithm)},
            {"unbiased", estimate.unbiased},
            {"exact", estimate.exact.has_value()},
            {"trusted", estimate.doubts.empty()},
            {"warnings", estimate.doubts},
            {"notes", estimate.notes}};
  if (!estimate.exact && estimate.at_least != 0) json["at_least"] = estimate.at_least.str();
  if (estimate.estimator.budget) json["budget"] = *estimate.estimator.budget;
  return json;
}

} // namespace tracecount::cli
