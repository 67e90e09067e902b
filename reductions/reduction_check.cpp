// Counting both sides of a reduction's identity, and the verdict.
#include "core/count/count.hpp"
#include "core/load/front_end.hpp"
#include "core/models/equivalences.hpp"
#include "core/support/backstop.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/estimate.hpp"
#include "estimators/real.hpp"
#include "reductions/constructions/constructions.hpp"
#include "reductions/formulas/sat_solver.hpp"
#include "reductions/saved_reduction.hpp"
#include "reductions/witness/model_count.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

class ReductionChecker {
public:
  ReductionChecker(const Reduction& reduction, const ReductionCheckOptions& options)
      : reduction_(reduction), options_(options),
        kind_(construction_kind(reduction.options.construction).value()),
        identity_(kind_.identity(reduction)), deadline_(options.limits) {}

  ReductionCheck run() {
    const Backstop backstop(deadline_);
    Bytecode counted;
    counted.equivalence = options_.equivalence;
    counted.preemptions = options_.preemptions;
    counted.symmetry = options_.symmetry;
    require_fit(counted, options_.model, "");
    if (options_.preemptions && kind_.needs_preemptions)
      throw InputError(
          fmt::format("{} does not survive LoadOptions::preemptions, since a run needs some for each "
                      "variable to read an assignment; use ReductionOptions::construction = gap",
                      *kind_.name));
    result_.is_claimed = !reduction_.options.as_printed ||
                         (options_.model == Model::Sc && options_.equivalence == Equivalence::Mazurkiewicz);
    if (options_.checkpoint) saved_.emplace(reduction_, options_);
    // Where the programs can be counted at all, the models mostly take far less time, so they first get a
    // third. But their count cannot be saved half done, so a run in sittings leaves it all that the programs
    // do not need.
    if (!saved_) count_formula(deadline_.seconds_left() / 3);
    const std::optional<bool> satisfiable = reduction_.options.padding ? ask_solver() : std::nullopt;
    const Stopwatch watch;
    for (const ReducedProgram& program : saved_ ? saved_->programs() : reduction_.programs)
      result_.counts.push_back(measure(program));
    result_.seconds_programs = watch.seconds();
    const auto all_have = [&](auto field) {
      return std::ranges::all_of(result_.counts,
                                 [&](const ProgramCount& each) { return (each.*field).has_value(); });
    };
    if (saved_ || (!result_.models && !options_.estimate && all_have(&ProgramCount::executions))) {
      if (!saved_) result_.stopped_by.clear();
      count_formula(deadline_.seconds_left());
    }
    if (saved_) result_.warnings = saved_->store().warnings();
    if (all_have(&ProgramCount::executions))
      recover_models();
    else if (all_have(&ProgramCount::estimate))
      estimate_models();
    if (reduction_.options.padding) decide_by_gap(satisfiable);
    if (const std::optional<Weighting>& weighting = reduction_.weighting) {
      if (result_.recovered) result_.weighted_count = *result_.recovered / weighting->scale;
      if (result_.models) result_.weighted_count_of_formula = *result_.models / weighting->scale;
    }
    give_verdict();
    return std::move(result_);
  }

private:
  void count_formula(double seconds) {
    try {
      const std::optional<ModelCount> earlier = saved_ ? saved_->models() : std::nullopt;
      const ModelCount counted =
          earlier ? *earlier
                  : count_models(reduction_.weighting ? reduction_.weighting->formula : reduction_.formula,
                                 deadline_.within(seconds), options_.limits.memory_mib << 20U);
      if (saved_ && !earlier) saved_->save(counted);
      result_.models = counted.models;
      result_.models_enumerated = counted.enumerated;
      result_.seconds_model_counter = counted.counter_seconds;
    } catch (const LimitReached& limit) {
      result_.stopped_by.push_back(fmt::format("{} ended the model count", limit.what()));
    }
  }

  [[nodiscard]] std::optional<bool> ask_solver() const {
    try {
      return is_satisfiable(reduction_.formula, deadline_.within(deadline_.seconds_left() / 4));
    } catch (const LimitReached&) {
      return std::nullopt; // the verdict does not need it
    }
  }

  ProgramCount measure(const ReducedProgram& program) {
    try {
      const bool resumes = saved_ && Checkpoint::is_in(saved_->store(), program.name);
      if (!options_.estimate && !resumes && deadline_.passed()) {
        result_.stopped_by.push_back(
            fmt::format("{} ended the count of {}", deadline_.cause(), label_of(program)));
        return {.at_least = 0};
      }
      ExecutablePtr executable = resumes ? nullptr : load(program).executable();
      std::optional<Checkpoint> checkpoint;
      if (saved_) executable = checkpoint.emplace(saved_->store(), program.name, executable).executable();
      Checkpoint* const place = checkpoint ? &*checkpoint : nullptr;
      return options_.estimate ? estimate_program(executable, *options_.estimate, place)
                               : count_program(executable, program, place);
    } catch (const LimitReached& limit) {
      result_.stopped_by.emplace_back(limit.what());
    }
    return {};
  }

  // The text is ours, so only a limit on its size, or on a run, can refuse it.
  template <class Work> static auto within_the_languages_limits(Work work) {
    try {
      return work();
    } catch (const InputError& error) {
      // What follows is advice on editing the program, or on options that a reduction does not have.
      const std::string_view message = error.what();
      throw LimitReached(std::string(message.substr(0, message.find_first_of(";\n"))));
    }
  }

  Program load(const ReducedProgram& program) const {
    return within_the_languages_limits([&] {
      return load_source({{"p_" + program.name + ".conc", program.text}, std::nullopt},
                         {.model = options_.model,
                          .language = Language::Conc,
                          .limits = options_.estimate ? Limits{.stop = options_.limits.stop}
                                                      : deadline_.left_of(options_.limits),
                          .equivalence = options_.equivalence,
                          .preemptions = options_.preemptions,
                          .symmetry = options_.symmetry});
    });
  }

  // Each assignment is an execution at least, so enumerating them cannot win, and `memo` gets all the time.
  ProgramCount count_program(const Program& loaded, const ReducedProgram& program, Checkpoint* checkpoint) {
    CountOptions options{.engine = Engine::Memo, .limits = deadline_.left_of(options_.limits)};
    if (options_.progress)
      options.progress = [&](const Count& so_far) { options_.progress(program, so_far); };
    const CountResult counted =
        within_the_languages_limits([&] { return count_and_save(loaded, options, checkpoint); });
    if (counted.exact()) return {counted.executions};
    result_.stopped_by.push_back(
        fmt::format("{} ended the count of {}", counted.stopped_by, label_of(program)));
    return {.at_least = counted.executions};
  }

  // The programs get different seeds, so that their errors are independent.
  ProgramCount estimate_program(const Program& loaded, EstimateOptions options, Checkpoint* checkpoint) {
    options.checkpoint = options_.checkpoint;
    if (options.limits.seconds) *options.limits.seconds /= static_cast<double>(reduction_.programs.size());
    if (!result_.counts.empty()) options.seed = ~options.seed;
    if (options_.limits.stop.stop_possible()) options.limits.stop = options_.limits.stop;
    require_fit(options.estimator, loaded);
    const Estimate estimated =
        within_the_languages_limits([&] { return estimate_and_save(loaded, options, checkpoint); });
    if (estimated.interrupted) result_.stopped_by.emplace_back("an interrupt ended the trials");
    return {.executions = estimated.exact, .estimate = estimated};
  }

  void recover_models() {
    Count sum = -identity_.offset;
    for (std::size_t i = 0; i < result_.counts.size(); ++i)
      sum += identity_.signs[i] * result_.counts[i].executions.value();
    result_.recovered = Rational(sum, identity_.divisor);
  }

  void estimate_models() {
    constexpr double kRounding = 1e-12; // of each figure, also of one that is exact as a count
    Real sum = -to_real(identity_.offset);
    Real rounding = -kRounding * sum;
    std::optional<Real> squared_width = 0;
    bool is_trusted = true;
    for (std::size_t i = 0; i < result_.counts.size(); ++i) {
      const Estimate& each = result_.counts[i].estimate.value();
      sum += identity_.signs[i] * each.value;
      rounding += kRounding * each.value;
      is_trusted &= each.trusted();
      if (!each.interval) squared_width.reset();
      if (squared_width)
        *squared_width += (each.interval->high - each.value) * (each.interval->high - each.value);
    }
    const Real divisor = to_real(identity_.divisor);
    const Real most = to_real(Count(1) << reduction_.formula.variables);
    result_.estimated = sum / divisor;
    result_.estimate_says_nothing = !is_trusted || !squared_width;
    if (!squared_width) return;
    const Real width = sqrt(*squared_width) + rounding;
    Interval cut{std::max<Real>((sum - width) / divisor, 0), std::min<Real>((sum + width) / divisor, most)};
    if (cut.low > cut.high) cut = {0, most}; // it has missed
    result_.estimate_says_nothing |= cut.low == 0 && cut.high == most;
    result_.interval = cut;
  }

  void decide_by_gap(std::optional<bool> by_solver) {
    const ProgramCount& counted = result_.counts.front();
    if (!counted.executions && !counted.estimate) return;
    const GapReading reading = read_gap(0, reduction_.formula.variables, reduction_.options.padding.value());
    const bool satisfiable = counted.executions ? *counted.executions > reading.threshold
                                                : counted.estimate->value > to_real(reading.threshold);
    result_.decision = {satisfiable, by_solver, reading.threshold, reading.tolerated_factor};
  }

  void give_verdict() {
    if (result_.recovered && result_.models && result_.is_claimed) {
      const std::optional<GapDecision>& decision = result_.decision;
      const bool decides_rightly = !decision || decision->by_solver != !decision->satisfiable;
      result_.verdict = *result_.recovered == *result_.models && decides_rightly
                            ? ReductionCheck::Verdict::Holds
                            : ReductionCheck::Verdict::Fails;
    }
    if (result_.stopped_by.empty()) return;
    std::vector<std::string>& advice = result_.advice;
    if (reduction_.options.plain)
      advice.emplace_back("leave out ReductionOptions::plain, whose thread has a state for every assignment");
    if (std::string own = kind_.advice(reduction_.options); !own.empty()) advice.push_back(std::move(own));
    advice.emplace_back("raise Limits::seconds or Limits::memory_mib");
    if (!options_.estimate)
      advice.emplace_back("ReductionCheckOptions::estimate = auto gives rough counts, and build_reduction() "
                          "only the programs");
  }

  const Reduction& reduction_;
  const ReductionCheckOptions& options_;
  ConstructionKind kind_;
  Identity identity_;
  Deadline deadline_;
  std::optional<SavedReduction> saved_;
  ReductionCheck result_;
};

} // namespace

ReductionCheck check_reduction(const Reduction& reduction, const ReductionCheckOptions& options) {
  return ReductionChecker(reduction, options).run();
}

} // namespace tracecount
