#include "estimators/estimate.hpp"

#include "core/count/memo.hpp"
#include "core/machine/random_run.hpp"
#include "core/support/count_bytes.hpp"

#include <cmath>

namespace tracecount {
namespace {

constexpr std::uint64_t kEndless = std::uint64_t{1} << 60U;
constexpr std::uint64_t kPilotStream = std::uint64_t{1} << 62U;
constexpr std::size_t kLargestPopulation = 20'000;

/// Checkpoints store this, field by field.
struct Plan {
  enum class Stage : std::uint8_t { Pilot, Planned, Extended } stage = Stage::Pilot;
  std::optional<std::size_t> budget;
  Series series;
  Summary pilot; ///< once it has ended
  Count at_least;
};

class Estimation {
public:
  Estimation(const ExecutablePtr& executable, const EstimateOptions& options)
      : executable_(executable), options_(options), trials_(options.trials), seconds_(options.seconds) {
    const bool two_act = options.estimator.algorithm == Algorithm::Stockmeyer;
    constexpr double kDefaultTwoActSeconds = 60;
    if (!trials_ && !seconds_ && !options.precision)
      seconds_ = two_act ? kDefaultTwoActSeconds : kDefaultEstimateSeconds;
    deadline_ = Deadline(seconds_);
    result_.estimator = options.estimator;
  }

  Estimate run() {
    require_fit(result_.estimator, executable_->model);
    std::optional<Plan> saved =
        options_.checkpoint == nullptr ? std::nullopt : options_.checkpoint->load<Plan>();
    probe(executable_, deadline_);
    if (result_.estimator.algorithm == Algorithm::Stockmeyer) run_act_one();
    if (result_.estimator.algorithm == Algorithm::Auto && options_.try_exact && !saved) try_exact();
    if (result_.exact) return std::move(result_);
    judge_bias();
    try {
      if (result_.estimator.merges(executable_->model) && !result_.estimator.depth)
        result_.estimator.depth = better_depth(executable_, deadline_);
      plan_ = saved ? std::move(*saved) : first_plan();
    } catch (const LimitReached&) {
      if (!deadline_.passed()) throw;
      fail_for_want_of_trials();
    }
    if (saved && !plan_makes_sense()) options_.checkpoint->refuse();
    result_.estimator.budget = plan_.budget;
    result_.at_least = plan_.at_least;
    sample();
    conclude();
    return std::move(result_);
  }

private:
  /// With a number of trials, the time only ends the run and has no part in planning it.
  [[nodiscard]] bool is_timed() const { return seconds_ && !trials_; }

  [[nodiscard]] bool plan_makes_sense() const {
    const Estimator& estimator = result_.estimator;
    const bool tuned = estimator.algorithm == Algorithm::Auto && !estimator.budget;
    const bool budget_fits =
        tuned ? plan_.budget > 0U && plan_.budget <= kLargestPopulation
              : plan_.budget ==
                    (estimator.has_budget() ? std::optional(estimator.budget_or_default()) : std::nullopt);
    const Summary& summary = plan_.series.summary;
    const auto is_sound = [](const Summary& each) {
      return each.trials <= kEndless && (each.mean == 0) == (each.largest == 0);
    };
    return budget_fits &&
           plan_.stage <= (options_.precision ? Plan::Stage::Extended : Plan::Stage::Planned) &&
           summary.trials <= plan_.series.wanted && plan_.series.wanted <= kEndless && is_sound(summary) &&
           is_sound(plan_.pilot);
  }

  void run_act_one() {
    const std::optional<TreeShape>& shape = result_.estimator.shape;
    TrustTree tree(executable_, result_.estimator.scheduler);
    result_.exact = act_one(tree, shape, deadline_);
    result_.findings = tree.findings();
    if (result_.exact) {
      result_.notes.emplace_back("act one met every execution, so act two was not needed");
      return;
    }
    const Count walks = walks_needed(*shape, Rational(options_.r), Rational(options_.rho));
    result_.notes.push_back(
        fmt::format("act one met more than {} executions; act two needs {} walks to be within a factor {} "
                    "with probability {}, if no unvisited node exceeds the height or degree",
                    shape->threshold().str(), walks.str(), options_.r, 1 - options_.rho));
    walks_ = std::min(walks, Count(kEndless)).convert_to<std::uint64_t>();
    if (!trials_) trials_ = walks_;
  }

  // A search of fixed length if the result must follow from the seed; else a share of the time.
  void try_exact() {
    constexpr std::uint64_t kSteps = 2'000'000;
    constexpr double kShareOfTime = 0.25;
    const bool timed = is_timed();
    // A run in several sittings must not depend on how long the first one was.
    const bool whole = options_.checkpoint != nullptr && !timed;
    const Deadline deadline = seconds_ && !whole ? deadline_.within(kShareOfTime * *seconds_) : deadline_;
    bool done = false;
    if (result_.estimator.merges(executable_->model)) {
      MemoCounter memo(executable_, options_.memory_mib << 20U);
      done = memo.run(deadline, timed ? kEndless : kSteps) == MemoCounter::Status::Done;
      result_.at_least = memo.counted();
      result_.findings = memo.findings();
    } else if (timed && result_.estimator.scheduler == Scheduler::InOrder) {
      const CountResult counted =
          count(executable_, {.engine = Engine::Trust, .deadline = deadline, .pools = options_.pools});
      done = counted.exact();
      result_.at_least =
          result_.estimator.measure == Measure::Nodes ? counted.nodes.value_or(0) : counted.executions;
      result_.findings = counted.findings;
    }
    if (done)
      result_.exact = result_.at_least;
    else if (deadline_.passed())
      fail_for_want_of_trials();
  }

  [[noreturn]] void fail_for_want_of_trials() const {
    throw LimitReached(fmt::format(
        "{} came before any trial had ended{}", Deadline::cause(),
        result_.at_least == 0 ? "" : fmt::format("; the count is at least {}", result_.at_least.str())));
  }

  void judge_bias() {
    std::string bias;
    if (result_.estimator.algorithm == Algorithm::Genmc)
      bias = "GenMC's estimator is biased: it never follows a backward revisit";
    if (result_.estimator.algorithm == Algorithm::Knuth)
      if (const std::optional<bool> tree = is_lts_a_tree(executable_); tree != true)
        bias = fmt::format("Algorithm K is biased unless T(P) is a tree, and here {}",
                           tree ? "it is not: K counts interleavings" : "T(P) is too large to tell");
    result_.unbiased = bias.empty();
    if (!bias.empty()) result_.doubts.push_back(bias);
  }

  [[nodiscard]] Plan first_plan() const {
    Plan plan;
    plan.at_least = result_.at_least;
    plan.series.findings = result_.findings;
    const Estimator& estimator = result_.estimator;
    if (estimator.has_budget()) plan.budget = estimator.budget_or_default();
    if (estimator.algorithm == Algorithm::Auto && !estimator.budget && is_timed())
      plan.budget = budget_for_time();
    const bool fixed = trials_ && !options_.precision;
    plan.stage = fixed ? Plan::Stage::Planned : Plan::Stage::Pilot;
    plan.series.first_stream = fixed ? 0 : kPilotStream;
    plan.series.wanted = trials_.value_or(kEndless);
    return plan;
  }

  /// The largest population of which one core can still run enough trials for an interval.
  [[nodiscard]] std::size_t budget_for_time() const {
    constexpr double kTrialsWanted = 30;
    constexpr std::size_t kBytesPerMemberAndThread = 2000;
    Estimator sized = result_.estimator;
    const double per_trial = deadline_.seconds_left() / kTrialsWanted;
    for (std::size_t budget = 4;; budget *= 4) {
      sized.budget = budget;
      Trials<SeededChoices> trials = make_trials<SeededChoices>(executable_, sized);
      const std::size_t fits =
          (options_.memory_mib << 20U) / kBytesPerMemberAndThread / (trials.machine->threads().size() + 1);
      const std::size_t most =
          std::clamp<std::size_t>(fits, 1, options_.precision ? kDefaultPopulation : kLargestPopulation);
      SeededChoices choices(options_.seed, kPilotStream - 1, deadline_);
      const Stopwatch watch;
      trials.run(choices);
      const double room = per_trial / watch.seconds();
      if (room < 16 || budget >= most)
        return std::clamp<std::size_t>(
            static_cast<std::size_t>(static_cast<double>(budget) * std::min(room, 16.0)), 1, most);
    }
  }

  [[nodiscard]] bool is_within(double precision) const {
    const Summary& summary = plan_.series.summary;
    const std::optional<Real> error = summary.standard_error();
    return error && 2 * *error <= precision * summary.mean && summary.doubt().empty() &&
           *summary.half_width() <= precision * summary.mean;
  }
  /// Without a time limit, nothing else would end a search for a precision around 0.
  [[nodiscard]] bool is_hopeless() const {
    constexpr std::uint64_t kMostEmptyWalks = 10'000'000;
    const Summary& summary = plan_.series.summary;
    return summary.largest == 0 && summary.trials >= kMostEmptyWalks / plan_.budget.value_or(1) / 10;
  }

  void extend(Sampler& sampler, const Deadline& deadline, const std::function<bool()>& enough) {
    sampler.extend(plan_.series, deadline, [&] {
      const bool go_on = plan_.series.random && !enough();
      if (go_on && options_.checkpoint != nullptr && options_.checkpoint->due())
        options_.checkpoint->save(plan_);
      if (options_.progress)
        options_.progress(plan_.series.summary,
                          plan_.stage == Plan::Stage::Planned ? plan_.series.wanted : 0);
      return go_on;
    });
  }
  [[nodiscard]] bool is_certain() const { return plan_.series.summary.trials > 0 && !plan_.series.random; }

  void sample() {
    constexpr double kPilotShare = 0.08;
    constexpr double kOvertime = 0.15;
    constexpr double kShareWorthExtending = 1.0 / 3;
    const std::optional<double>& precision = options_.precision;
    const Deadline hard(seconds_
                            ? std::optional(deadline_.seconds_left() + (trials_ ? 0 : kOvertime * *seconds_))
                            : std::nullopt);
    Sampler sampler(*executable_, result_.estimator, options_.seed, options_.pools);
    if (plan_.stage == Plan::Stage::Pilot && !is_certain()) {
      const Deadline pilot = is_timed() ? deadline_.within(kPilotShare * deadline_.seconds_left()) : hard;
      extend(sampler, hard,
             [&] { return pilot.passed() || (precision && (is_within(3 * *precision) || is_hopeless())); });
      if (!is_certain() && !interrupt_requested && !hard.passed()) plan_after_pilot(sampler);
    }
    if (plan_.stage == Plan::Stage::Planned && !is_certain()) {
      extend(sampler, hard, [] { return false; });
      const bool short_of_precision =
          precision && !is_within(*precision) && plan_.series.summary.largest != 0;
      const bool time_left = !is_timed() || deadline_.seconds_left() > kShareWorthExtending * *seconds_;
      if (short_of_precision && time_left && !hard.passed() &&
          plan_.series.wanted < trials_.value_or(kEndless)) {
        plan_.stage = Plan::Stage::Extended;
        plan_.series.wanted = trials_.value_or(kEndless);
      }
    }
    if (plan_.stage == Plan::Stage::Extended && !is_within(*precision))
      extend(sampler, deadline_, [&] { return is_within(*precision); });
    if (options_.checkpoint != nullptr) options_.checkpoint->save(plan_);
  }

  void plan_after_pilot(const Sampler& sampler) {
    constexpr double kShareOfRest = 0.85;
    constexpr double kSafety = 2;
    const Summary& pilot = plan_.series.summary;
    auto wanted = static_cast<double>(kEndless);
    if (is_timed())
      wanted = std::min(wanted, kShareOfRest * deadline_.seconds_left() * sampler.trials_per_second());
    if (const std::optional<Real> width = pilot.half_width();
        options_.precision && (width || is_hopeless())) {
      const double excess = width ? (*width / pilot.mean).convert_to<double>() / *options_.precision : 0;
      wanted = std::min(wanted, static_cast<double>(pilot.trials) * std::max(kSafety * excess * excess, 2.0));
    }
    const std::uint64_t chunks =
        std::max<std::uint64_t>(1, static_cast<std::uint64_t>(wanted) / sampler.chunk_size());
    plan_.stage = Plan::Stage::Planned;
    plan_.pilot = pilot;
    plan_.series = {0,
                    std::min(chunks * sampler.chunk_size(), trials_.value_or(kEndless)),
                    {},
                    false,
                    plan_.series.findings};
  }

  void conclude() {
    const Series& series = plan_.series;
    const Summary& summary = result_.summary = series.summary.trials == 0 ? plan_.pilot : series.summary;
    result_.findings.merge(series.findings);
    result_.interrupted = interrupt_requested;
    if (summary.trials == 0) fail_for_want_of_trials();
    if (is_certain() && result_.unbiased) {
      // Nothing was left to chance. The value is a small whole number, up to rounding.
      result_.exact = Count(round(summary.mean).convert_to<std::uint64_t>());
      return;
    }
    if (is_certain()) return;
    if (summary.mean + summary.half_width().value_or(0) < to_real(result_.at_least)) {
      result_.contradicted = true;
      result_.unbiased = false;
      result_.doubts.push_back(fmt::format(
          "the trials gave {}, less than an unfinished exact count had reached; the figure is that "
          "lower bound, and may be far too low",
          to_text(summary.mean, 3)));
      return;
    }
    if (plan_.stage != Plan::Stage::Planned || series.summary.trials < series.wanted) {
      result_.stopped_on_data = std::exchange(result_.unbiased, false);
      result_.notes.push_back(
          plan_.stage == Plan::Stage::Extended
              ? "the planned trials fell short of the precision and were extended; stopping on the data adds "
                "a slight bias"
              : fmt::format("{} ended the trials before their planned number, which adds a slight bias",
                            Deadline::cause()));
    }
    if (std::string doubt = doubt_about(summary); !doubt.empty())
      result_.doubts.push_back(std::move(doubt));
    else if (summary.squares == 0)
      result_.notes.emplace_back("every trial gave the same value; that does not prove it exact");
    if (summary.trials < walks_)
      result_.doubts.emplace_back("act two made fewer walks than its guarantee needs");
    if (options_.precision && !is_within(*options_.precision))
      result_.notes.emplace_back("the precision asked for was not reached");
  }

  /// The pilot has no part in the figure, but it may have met a tail that the planned trials missed.
  [[nodiscard]] std::string doubt_about(const Summary& summary) const {
    std::string doubt = summary.doubt();
    if (!doubt.empty() || plan_.pilot.largest <= summary.largest) return doubt;
    Summary both = summary;
    both.merge(plan_.pilot);
    return both.doubt().empty()
               ? ""
               : "a pilot trial gave far more than the trials that count, so the interval cannot be trusted";
  }

  const ExecutablePtr& executable_;
  const EstimateOptions& options_;
  std::optional<std::uint64_t> trials_;
  std::optional<double> seconds_;
  Deadline deadline_;
  std::uint64_t walks_ = 0;
  Plan plan_;
  Estimate result_;
};

} // namespace

Estimate estimate(const ExecutablePtr& executable, const EstimateOptions& options) {
  return Estimation(executable, options).run();
}

} // namespace tracecount
