#include "cli/estimation.hpp"
#include "cli/flags/checkpoint_flags.hpp"
#include "cli/flags/option_names.hpp"
#include "tracecount/real.hpp"
#include "tracecount/reduction.hpp"

namespace tracecount::cli {
namespace {

constexpr double kDefaultReduceSeconds = 120;

Real real_of_fraction(const Rational& fraction) {
  return to_real(numerator(fraction)) / to_real(denominator(fraction));
}

class ReduceCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"reduce",
            "Turn a CNF formula into programs whose executions count its models, and check that they do",
            "reduce --cnf examples/cnf/petersen-colouring.cnf",
            "Stop counting after this long (default 120)"};
  }

  void declare(Flags& flags) override {
    flags.text({"--cnf", "F", "A DIMACS file, perhaps packed, or - for standard input", true}, path_);
    flags.choice({"--construction", "", "Which reduction (default two-threads)"}, options_.construction,
                 construction_names());
    flags.flag("--unweighted", "Ignore the file's weights", reading_.unweighted);
    flags.flag("--all-variables", "Ignore the file's projection", reading_.all_variables);
    flags.flag("--as-printed", "Build the paper's text, without the repair", options_.as_printed);
    flags.flag("--plain", "Read the whole assignment and then evaluate the formula, as the paper does",
               options_.plain);
    flags.number({"--padding", "K",
                  "gap: the number of padding threads (default: n squared for n variables, or 2n if n > 64)"},
                 options_.padding, 1U, kMostPadding);
    flags.choice({"--model", "", "The memory model under which the programs run (default sc)"}, model_,
                 model_names());
    flags.choice({"--equivalence", "", "What makes two executions the same (default mazurkiewicz)"},
                 equivalence_, equivalence_names());
    flags.flag("--symmetry", "Executions that differ only by swapping alike threads are one", symmetry_);
    flags.number(
        {"--preemptions", "K", "gap: only the executions that have a run with at most K preemptions"},
        preemptions_, 0U, 1U << 30U);
    flags.text({"--out", "DIR", "Write the programs here"}, out_);
    flags.choice({"--emit", "", "Their language (default conc)"}, language_, kWrittenLanguages);
    flags.flag("--no-count", "Only build the programs", no_count_);
    flags.choice({"--estimate", "", "Estimate the executions with this algorithm"}, algorithm_,
                 algorithm_names());
    estimator_.declare_tuning(flags);
    estimator_.declare_stopping(flags);
    checkpoint_.declare(flags);
  }

  Exit run(const Common& common) override {
    if (language_ == Language::C && !out_) throw InputError("--emit c needs --out DIR");
    if (!algorithm_ && estimator_.has_stopping_rule())
      throw InputError("--trials and --precision go only with --estimate");
    if (no_count_ && algorithm_) throw InputError("--no-count and --estimate exclude each other");
    if (no_count_ && checkpoint_.file()) throw InputError("--no-count and --checkpoint exclude each other");
    const Stopwatch watch;
    const Deadline deadline(common.within(common.limits.seconds.value_or(kDefaultReduceSeconds)));
    const Reduction reduction = build(common, deadline);
    if (out_) write_programs(reduction);
    common.begin_search();
    const ReductionCheck result = no_count_ ? ReductionCheck() : check(reduction, common, deadline);
    for (const std::string& warning : result.warnings) {
      print_warning(warning);
      report_.json["warnings"].push_back(warning);
    }
    const IdentityText identity = identity_text(reduction);
    for (std::size_t i = 0; i < result.counts.size(); ++i)
      report_count(reduction.programs[i], result.counts[i]);
    if (!no_count_) {
      report_recovered(result, identity, reduction.weighting);
      reduction.weighting ? report_weighted_count(result) : report_models(result);
    }
    if (result.decision) report_decision(*result.decision);
    const Exit exit = report_verdict(result, identity);
    report_.json["seconds"] = watch.seconds();
    report_.line("time", duration_text(watch.seconds()));
    return report_.finish(common, exit);
  }

private:
  Reduction build(const Common& common, const Deadline& deadline) {
    Dimacs dimacs = load_dimacs(path_, deadline.left_of(common.limits), reading_);
    std::ranges::for_each(dimacs.warnings, print_warning);
    const std::uint32_t variables = dimacs.formula.variables;
    const std::string name(name_of(options_.construction));
    const std::optional<std::vector<Variable>> projection = dimacs.formula.projection;
    Reduction reduction =
        build_reduction(std::move(dimacs.formula), options_, deadline.left_of(common.limits));
    std::ranges::for_each(reduction.warnings, print_warning);
    std::ranges::copy(reduction.warnings, std::back_inserter(dimacs.warnings));
    report_.json = {{"construction", name},
                    {"model", name_of(model_)},
                    {"equivalence", name_of(equivalence_)},
                    {"as_printed", options_.as_printed},
                    {"plain", options_.plain},
                    {"variables", variables},
                    {"clauses", dimacs.clauses_in_file},
                    {"count_phi", nullptr},
                    {"count_prime", nullptr},
                    {"models", nullptr},
                    {"models_sat", nullptr},
                    {"models_by", nullptr},
                    {"verdict", nullptr},
                    {"warnings", dimacs.warnings}};
    report_.line("formula", fmt::format("{} variable{}, {} clause{}", variables, variables == 1 ? "" : "s",
                                        dimacs.clauses_in_file, dimacs.clauses_in_file == 1 ? "" : "s"));
    if (projection) {
      report_.json["projected_variables"] = projection->size();
      report_.line("projection", fmt::format("{} of them, which determine the others", projection->size()));
    }
    if (reduction.weighting) report_weighting(reduction);
    const std::optional<std::uint32_t> padding = reduction.options.padding;
    if (padding) report_.json["padding"] = *padding;
    report_.line("construction",
                 name + (padding               ? fmt::format(", with K = {}", *padding)
                         : options_.as_printed ? ", as printed"
                         : options_.construction == Construction::OneLocation ? ""
                                                                              : ", repaired"));
    if (model_ != Model::Sc) report_.line("model", name_of(model_));
    if (equivalence_ != Equivalence::Mazurkiewicz) report_.line("equivalence", name_of(equivalence_));
    report_.json["symmetry"] = symmetry_;
    report_.json["preemptions"] = json_or_null(preemptions_, std::identity());
    if (symmetry_) report_.line("symmetry", "alike threads may be swapped");
    if (preemptions_) report_.line("preemptions", fmt::format("at most {}", *preemptions_));
    return reduction;
  }

  void report_weighting(const Reduction& reduction) {
    const std::string scale = reduction.weighting.value().scale.str();
    report_.json["scale"] = scale;
    report_.json["digits"] = reduction.formula.digits;
    report_.json["weighted_count"] = report_.json["weighted_count_sat"] = nullptr;
    report_.line("weights", fmt::format("spelled out in {} more variables", reduction.formula.digits));
    report_.line("scale", scale);
  }

  void write_programs(const Reduction& reduction) {
    std::vector<std::string> texts;
    for (const ReducedProgram& program : reduction.programs) texts.push_back(print_in(language_, program));
    std::error_code error;
    std::filesystem::create_directories(*out_, error);
    if (error) throw InputError(fmt::format("{}: cannot make this directory: {}", *out_, error.message()));
    std::vector<OutputFile> files;
    for (std::size_t i = 0; i < texts.size(); ++i)
      files.push_back({std::filesystem::path(*out_) / fmt::format("p_{}.{}", reduction.programs[i].name,
                                                                  name_in(kWrittenLanguages, language_)),
                       texts[i]});
    write_files(files);
    for (const OutputFile& file : files) report_.line("written", printable(file.path.string()));
  }

  ReductionCheck check(const Reduction& reduction, const Common& common, const Deadline& deadline) {
    ProgressLine line(common);
    ReductionCheckOptions options{deadline.left_of(common.limits)};
    options.checkpoint = checkpoint_.file();
    options.model = model_;
    options.equivalence = equivalence_;
    options.symmetry = symmetry_;
    options.preemptions = preemptions_;
    options.progress = [&](const ReducedProgram& program, const Count& so_far) {
      if (line.due())
        line.show(fmt::format("{}: {} executions so far", label_of(program), to_text(to_real(so_far), 3)));
    };
    if (algorithm_) {
      estimator_.warn_of_unused(*algorithm_, model_);
      options.estimate.emplace(estimator_.options(*algorithm_, common)).progress = shown_on(line);
      report_.json["seed"] = common.seed;
    }
    return check_reduction(reduction, options);
  }

  void report_count(const ReducedProgram& program, const ProgramCount& counted) {
    report_.json["count_" + program.name] = json_or_null(counted.executions);
    std::string text = counted.executions ? counted.executions->str() : "unknown";
    if (counted.at_least) {
      report_.json["count_" + program.name + "_at_least"] = counted.at_least->str();
      text = fmt::format("at least {} (partial)", counted.at_least->str());
    }
    if (const std::optional<Estimate>& estimated = counted.estimate) {
      report_.json["estimate_" + program.name] = estimate_as_json(*estimated);
      text = estimated->exact ? text + " (exact)"
             : estimated->contradicted
                 ? value_text(*estimated)
                 : fmt::format("about {} (95%: {}; {})", value_text(*estimated),
                               interval_text(estimated->interval), label_of(estimated->estimator));
      for (const std::string& doubt : estimated->doubts)
        print_warning(fmt::format("{}: {}", label_of(program), doubt));
    }
    report_.line(label_of(program), text);
  }

  void report_recovered(const ReductionCheck& result, const IdentityText& identity,
                        const std::optional<Weighting>& weighting) {
    if (result.recovered) {
      const std::string recovered = result.recovered->str();
      if (!weighting) report_.json["models"] = recovered;
      report_.line(identity.quotient, recovered);
    }
    if (result.estimated) {
      const std::string name = weighting ? "weighted_count" : "models";
      const Real scale = weighting ? real_of_fraction(weighting->scale) : 1;
      report_.json[name + "_estimate"] = to_text(*result.estimated / scale);
      report_.json[name + "_interval"] = json_or_null(result.interval, [&](const Interval& each) {
        return Json::array({to_text(each.low / scale), to_text(each.high / scale)});
      });
      report_.json[name + "_estimate_says_nothing"] = result.estimate_says_nothing;
      report_.line(
          identity.quotient,
          result.estimate_says_nothing
              ? "unknown: the estimates say nothing about the models, which may be any number from 0 to 2^n"
              : fmt::format("about {} (95%: {})",
                            to_text(std::clamp(*result.estimated, result.interval.value().low,
                                               result.interval.value().high),
                                    2),
                            interval_text(result.interval)));
      if (result.estimate_says_nothing)
        report_.line(
            "",
            "that is the hardness theorem at work: the counts would have to be right in nearly every digit");
    }
    report_.json["seconds_programs"] = json_or_null(result.seconds_programs, std::identity());
    report_.json["seconds_model_counter"] = json_or_null(result.seconds_model_counter, std::identity());
  }

  void report_weighted_count(const ReductionCheck& result) {
    constexpr int kDigits = 10;
    if (result.weighted_count) report_.json["weighted_count"] = result.weighted_count->str();
    const std::optional<Rational>& counted = result.weighted_count_of_formula;
    if (!counted) return report_.line("weighted count", "unknown");
    report_.json["weighted_count_sat"] = counted->str();
    report_.json["models_by"] = "tracecount";
    report_.line("weighted count", counted->str() + " (by tracecount's model counter)");
    if (denominator(*counted) != 1) report_.line("", "about " + to_text(real_of_fraction(*counted), kDigits));
  }

  void report_models(const ReductionCheck& result) {
    if (!result.models) return report_.line("models", "unknown");
    const std::string models = in_decimal(*result.models);
    report_.json["models_sat"] = models;
    report_.json["models_by"] = result.models_enumerated ? "cryptominisat" : "tracecount";
    report_.line("models", models + (result.models_enumerated ? " (enumerated by CryptoMiniSat)"
                                                              : " (by tracecount's model counter)"));
  }

  void report_decision(const GapDecision& decision) {
    const auto word = [](bool satisfiable) { return satisfiable ? "satisfiable" : "unsatisfiable"; };
    report_.json["satisfiable"] = decision.satisfiable;
    report_.json["satisfiable_sat"] = json_or_null(decision.by_solver, std::identity());
    report_.json["threshold"] = decision.threshold.str();
    report_.json["tolerated_factor"] = decision.tolerated_factor.str();
    report_.line("decision",
                 fmt::format("{}, as the count is {} {} (CryptoMiniSat: {})", word(decision.satisfiable),
                             decision.satisfiable ? "above" : "at most",
                             to_text(to_real(decision.threshold), 4),
                             decision.by_solver ? word(*decision.by_solver) : "unknown"));
    report_.line("", decision.tolerated_factor > 1
                         ? fmt::format("any count within a factor of {} decides the same",
                                       to_text(to_real(decision.tolerated_factor), 4))
                         : "only a nearly exact count decides this; raise --padding");
  }

  Exit report_verdict(const ReductionCheck& result, const IdentityText& identity) {
    if (result.verdict != ReductionCheck::Verdict::Unchecked) {
      const bool holds = result.verdict == ReductionCheck::Verdict::Holds;
      report_.json["verdict"] = holds ? "holds" : "fails";
      report_.line("verdict", fmt::format("{}: {} {} {}", holds ? "holds" : "fails", identity.left,
                                          holds ? "=" : "!=", identity.right));
      return holds ? Exit::Done : Exit::ClaimFails;
    }
    report_.json["verdict"] = "unchecked";
    std::vector<std::string> stopped_by;
    std::vector<std::string> advice;
    std::ranges::transform(result.stopped_by, std::back_inserter(stopped_by), with_flags);
    std::ranges::transform(result.advice, std::back_inserter(advice), with_flags);
    report_.json["stopped_by"] = stopped_by;
    report_.json["advice"] = advice;
    report_.line("verdict",
                 no_count_ ? "unchecked: nothing was counted"
                 : !result.is_claimed
                     ? "unchecked: the printed text claims its identity only for executions under sc"
                 : result.stopped_by.empty() ? "unchecked: estimates cannot decide an identity"
                                             : "unchecked");
    for (const std::string& reason : stopped_by) report_.line("", reason);
    for (const std::string& tip : advice) report_.line(&tip == advice.data() ? "to try" : "", tip);
    return result.stopped_by.empty() ? Exit::Done : Exit::Limit;
  }

  std::string path_;
  DimacsOptions reading_;
  ReductionOptions options_;
  std::optional<std::string> out_;
  Language language_ = Language::Conc;
  Model model_ = Model::Sc;
  Equivalence equivalence_ = Equivalence::Mazurkiewicz;
  bool symmetry_ = false;
  std::optional<std::uint32_t> preemptions_;
  bool no_count_ = false;
  std::optional<Algorithm> algorithm_;
  EstimatorFlags estimator_;
  CheckpointFlags checkpoint_;
  Report report_;
};

} // namespace

std::unique_ptr<Command> reduce_command() { return std::make_unique<ReduceCommand>(); }

} // namespace tracecount::cli
