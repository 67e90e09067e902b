#include "cli/emit.hpp"
#include "cli/estimation.hpp"
#include "cli/progress.hpp"
#include "core/lang/c_printer.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/support/file_output.hpp"
#include "reductions/constructions.hpp"
#include "reductions/dimacs.hpp"
#include "reductions/model_count.hpp"
#include "reductions/sat_solver.hpp"

namespace tracecount::cli {
namespace {

enum class Construction : std::uint8_t { TwoThreads, FourLocations, Gap };
constexpr std::array<Named<Construction>, 3> kConstructions{{{"two-threads", Construction::TwoThreads},
                                                             {"four-locations", Construction::FourLocations},
                                                             {"gap", Construction::Gap}}};

constexpr double kDefaultReduceSeconds = 120;
constexpr std::uint32_t kMostPadding = 1'000'000 - 1;

class ReduceCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"reduce",
            "Turn a CNF formula into programs whose executions count its models, and check that they do",
            "reduce --cnf examples/cnf/petersen-colouring.cnf",
            "Stop counting after this long (default 120)"};
  }

  void declare(Flags& flags) override {
    flags.text({"--cnf", "F", "A DIMACS file, perhaps packed with gzip or xz, or - for standard input", true},
               path_);
    flags.choice({"--construction", "", "Which reduction (default two-threads)"}, construction_,
                 kConstructions);
    flags.flag("--as-printed", "Build the paper's text, without the repair", as_printed_);
    flags.flag("--plain", "Read the whole assignment and then evaluate the formula, as the paper does",
               plain_);
    flags.number({"--padding", "K", "gap: the number of padding threads (default: the variables squared)"},
                 padding_, 1U, kMostPadding);
    flags.text({"--out", "DIR", "Write the programs here"}, out_);
    flags.choice({"--emit", "", "Their language (default conc)"}, language_, kLanguages);
    flags.flag("--no-count", "Only build the programs", no_count_);
    flags.choice({"--estimate", "", "Estimate the executions with this algorithm"}, algorithm_, kAlgorithms);
    estimator_.declare_tuning(flags);
    estimator_.declare_stopping(flags);
  }

  Exit run(const Common& common) override {
    if (padding_ && construction_ != Construction::Gap)
      throw InputError("--padding goes only with --construction gap");
    if (language_ == Language::C && !out_) throw InputError("--emit c needs --out DIR");
    if (!algorithm_ && estimator_.has_stopping_rule())
      throw InputError("--trials and --precision go only with --estimate");
    if (no_count_ && algorithm_) throw InputError("--no-count and --estimate exclude each other");
    const Stopwatch watch;
    const Deadline deadline(common.seconds.value_or(kDefaultReduceSeconds));
    build();
    if (out_) write_programs();
    if (!no_count_) {
      count_models_by_sat(common, deadline);
      if (padding_) decide_by_sat(deadline);
      if (algorithm_)
        estimate_programs(common);
      else
        count_programs(common, deadline);
    }
    const Exit exit = give_verdict(common);
    report_.json["seconds"] = watch.seconds();
    report_.line("time", duration_text(watch.seconds()));
    return report_.finish(common, exit);
  }

private:
  struct Built {
    std::string key; ///< of its JSON fields and its file
    std::string label;
    std::string text;
    std::optional<Count> executions{};
    std::optional<Estimate> estimate{};

    [[nodiscard]] lang::Module parse() const { return lang::parse({"p_" + key + ".conc", text}); }
    [[nodiscard]] ExecutablePtr load() const {
      try {
        return prepare(lang::compile(parse()));
      } catch (const InputError& error) { // the text is ours, so only a limit on its size refuses it
        const std::string_view message = error.what();
        throw LimitReached(std::string(message.substr(0, message.find('\n'))));
      }
    }
  };

  void build() {
    Dimacs dimacs = read_dimacs(read_text(path_));
    for (const std::string& warning : dimacs.warnings) print_warning(warning);
    formula_ = std::move(dimacs.formula);
    const Edition edition = as_printed_ ? Edition::AsPrinted : Edition::Repaired;
    const Evaluation evaluation = plain_ ? Evaluation::Plain : Evaluation::Residual;
    const std::string name(name_in(kConstructions, construction_));
    report_.json = {{"construction", name},
                    {"as_printed", as_printed_},
                    {"plain", plain_},
                    {"variables", formula_.variables},
                    {"clauses", dimacs.clauses_in_file},
                    {"count_phi", nullptr},
                    {"count_prime", nullptr},
                    {"models", nullptr},
                    {"models_sat", nullptr},
                    {"verdict", nullptr},
                    {"warnings", dimacs.warnings}};
    report_.line("formula", fmt::format("{} variable{}, {} clause{}", formula_.variables,
                                        formula_.variables == 1 ? "" : "s", dimacs.clauses_in_file,
                                        dimacs.clauses_in_file == 1 ? "" : "s"));
    if (construction_ == Construction::Gap) {
      const std::uint64_t squared = std::uint64_t{formula_.variables} * formula_.variables;
      padding_ = padding_.value_or(static_cast<std::uint32_t>(std::clamp<std::uint64_t>(
          squared, 3, kMostPadding - std::min(formula_.variables, kMostPadding - 3))));
      programs_.push_back({"phi", "C(P_phi)", gap(formula_, *padding_, evaluation)});
      report_.json["padding"] = *padding_;
      report_.line("construction", fmt::format("gap, with K = {}", *padding_));
      return;
    }
    ProgramPair pair = construction_ == Construction::TwoThreads ? two_threads(formula_, edition, evaluation)
                                                                 : four_locations(formula_, edition);
    programs_.push_back({"prime", "C(P')", std::move(pair.p_prime)});
    programs_.push_back({"phi", "C(P_phi)", std::move(pair.p_phi)});
    report_.line("construction", name + (as_printed_ ? ", as printed" : ", repaired"));
  }

  void write_programs() {
    std::vector<std::string> texts;
    for (const Built& program : programs_)
      texts.push_back(language_ == Language::C ? lang::print_as_c(program.parse()) : program.text);
    std::error_code error;
    std::filesystem::create_directories(*out_, error);
    if (error) throw InputError(fmt::format("{}: cannot make this directory: {}", *out_, error.message()));
    std::vector<OutputFile> files;
    for (std::size_t i = 0; i < programs_.size(); ++i)
      files.push_back({std::filesystem::path(*out_) /
                           fmt::format("p_{}.{}", programs_[i].key, name_in(kLanguages, language_)),
                       texts[i]});
    write_files(files);
    for (const OutputFile& file : files) report_.line("written", printable(file.path.string()));
  }

  void count_models_by_sat(const Common& common, const Deadline& deadline) {
    try {
      const ModelCount counted =
          count_models(formula_, deadline.within(deadline.seconds_left() / 3), common.memory_mib << 20U);
      models_sat_ = counted.models;
      enumerated_ = counted.enumerated;
      report_.json["seconds_model_counter"] = counted.counter_seconds;
    } catch (const LimitReached& limit) {
      stopped_.push_back(fmt::format("{} ended the model count", limit.what()));
    }
  }

  void decide_by_sat(const Deadline& deadline) {
    try {
      satisfiable_ = is_satisfiable(formula_, deadline.within(deadline.seconds_left() / 4));
    } catch (const LimitReached&) {
      satisfiable_.reset(); // shown as unknown; the verdict does not need it
    }
  }

  // Each assignment is an execution at least, so enumerating them cannot win, and `memo` gets all the time.
  void count_programs(const Common& common, const Deadline& deadline) {
    const Stopwatch watch;
    for (Built& program : programs_) {
      try {
        const ExecutablePtr executable = program.load();
        CountProgress progress(common, executable, deadline, program.label + ": ");
        const CountResult result = count(executable, {Engine::Memo, deadline, common.memory_mib, common.pools,
                                                      nullptr, std::ref(progress)});
        if (result.exact())
          program.executions = result.executions;
        else
          report_.json["count_" + program.key + "_at_least"] = result.executions.str();
        report_.line(program.label, result.exact()
                                        ? result.executions.str()
                                        : fmt::format("at least {} (partial)", result.executions.str()));
        if (!result.exact())
          stopped_.push_back(fmt::format("{} ended the count of {}", result.stopped_by, program.label));
      } catch (const LimitReached& limit) {
        report_.line(program.label, "unknown");
        stopped_.emplace_back(limit.what());
      } catch (const InputError& error) { // the text is ours, so it has passed a limit on a run
        report_.line(program.label, "unknown");
        stopped_.emplace_back(error.what());
      }
    }
    report_.json["seconds_programs"] = watch.seconds();
  }

  /// The programs get different seeds, so that their errors are independent.
  void estimate_programs(const Common& common) {
    EstimateOptions options = estimator_.options(*algorithm_, common);
    estimator_.warn_of_unused(*algorithm_, Model::Sc);
    if (options.seconds) *options.seconds /= static_cast<double>(programs_.size());
    report_.json["seed"] = common.seed;
    for (Built& program : programs_) {
      const Estimate& result =
          program.estimate.emplace(estimate_with_progress(program.load(), options, common));
      options.seed = ~options.seed;
      program.executions = result.exact;
      report_.json["estimate_" + program.key] = estimate_as_json(result);
      report_.line(program.label,
                   result.exact ? value_text(result) + " (exact)"
                   : result.contradicted
                       ? value_text(result)
                       : fmt::format("about {} (95%: {}; {})", value_text(result),
                                     interval_text(interval_of(result)), label_of(result.estimator)));
      for (const std::string& doubt : result.doubts)
        print_warning(fmt::format("{}: {}", program.label, doubt));
      if (result.interrupted) stopped_.emplace_back("an interrupt ended the trials");
    }
  }

  void report_estimated_models() {
    Real value = programs_.front().estimate.value().value();
    std::optional<Real> squared_width = 0;
    for (const Built& program : programs_) {
      const std::optional<Real> half = program.estimate.value().half_width();
      squared_width = half && squared_width ? std::optional(*squared_width + *half * *half) : std::nullopt;
    }
    const Real scale = padding_ ? to_real((Count(1) << *padding_) - 1) : 1;
    value = (value - (padding_ ? to_real(Count(1) << formula_.variables)
                               : programs_.back().estimate.value().value())) /
            scale;
    std::optional<Interval> interval;
    if (squared_width)
      interval = {value - sqrt(*squared_width) / scale, value + sqrt(*squared_width) / scale};
    report_.json["models_estimate"] = to_text(value);
    report_.json["models_interval"] = json_or_null(interval, [](const Interval& each) {
      return Json::array({to_text(each.low), to_text(each.high)});
    });
    report_.line(padding_ ? "recovered s" : "difference",
                 fmt::format("about {} (95%: {})", to_text(value, 6), interval_text(interval)));
  }

  /// Returns whether the decision agrees with CryptoMiniSat, if both are known.
  bool decide_by_gap() {
    const Built& program = programs_.front();
    if (!program.executions && !program.estimate) return true;
    const GapReading reading = read_gap(0, formula_.variables, *padding_);
    const bool decision = program.executions ? *program.executions > reading.threshold
                                             : program.estimate->value() > to_real(reading.threshold);
    const auto word = [](bool satisfiable) { return satisfiable ? "satisfiable" : "unsatisfiable"; };
    report_.json["satisfiable"] = decision;
    report_.json["satisfiable_sat"] = json_or_null(satisfiable_, std::identity());
    report_.json["threshold"] = reading.threshold.str();
    report_.json["tolerated_factor"] = reading.tolerated_factor.str();
    report_.line("decision",
                 fmt::format("{}, as the count is {} {} (CryptoMiniSat: {})", word(decision),
                             decision ? "above" : "at most", to_text(to_real(reading.threshold), 4),
                             satisfiable_ ? word(*satisfiable_) : "unknown"));
    report_.line("", reading.tolerated_factor > 1
                         ? fmt::format("any count within a factor of {} decides the same",
                                       to_text(to_real(reading.tolerated_factor), 4))
                         : "only a nearly exact count decides this; raise --padding");
    return !satisfiable_ || decision == *satisfiable_;
  }

  [[nodiscard]] std::vector<std::string> advice(const Common& common) const {
    constexpr std::uint32_t kSmallPadding = 50;
    std::vector<std::string> tips;
    if (plain_) tips.emplace_back("leave out --plain, whose thread has a state for every assignment");
    if (construction_ == Construction::FourLocations)
      tips.emplace_back("--construction two-threads reaches far larger formulas");
    if (padding_ > kSmallPadding)
      tips.push_back(fmt::format("--padding {} makes fewer threads, and recovers the same s", kSmallPadding));
    tips.push_back(fmt::format("raise --time (now {:g}) or --memory (now {})",
                               common.seconds.value_or(kDefaultReduceSeconds), common.memory_mib));
    if (!algorithm_)
      tips.emplace_back("--estimate auto gives rough counts, and --no-count --out DIR only the programs");
    return tips;
  }

  Exit give_verdict(const Common& common) {
    std::optional<Rational> models;
    for (const Built& program : programs_)
      report_.json["count_" + program.key] = json_or_null(program.executions);
    if (const auto& first = programs_.front().executions, &last = programs_.back().executions;
        first && last) {
      models = padding_ ? read_gap(*first, formula_.variables, *padding_).models : Rational(*first - *last);
      report_.json["models"] = models->str();
      report_.line(padding_ ? "recovered s" : "difference", models->str());
    } else if (algorithm_) {
      report_estimated_models();
    }
    report_.json["models_sat"] = json_or_null(models_sat_);
    if (!no_count_)
      report_.line("models", models_sat_
                                 ? models_sat_->str() + (enumerated_ ? " (enumerated by CryptoMiniSat)"
                                                                     : " (by tracecount's model counter)")
                                 : "unknown");
    report_.json["models_by"] = models_sat_ ? Json(enumerated_ ? "cryptominisat" : "tracecount") : Json();
    const bool decides_rightly = !padding_ || decide_by_gap();

    if (models && models_sat_) {
      const bool holds = *models == *models_sat_ && decides_rightly;
      report_.json["verdict"] = holds ? "holds" : "fails";
      report_.line("verdict", fmt::format("{}: {} {} {}", holds ? "holds" : "fails",
                                          padding_ ? "C(P_phi)" : "C(P') - C(P_phi)",
                                          holds ? "=" : "!=", padding_ ? "2^n - s + s * 2^K" : "#phi"));
      return holds ? Exit::Done : Exit::ClaimFails;
    }
    report_.json["verdict"] = "unchecked";
    report_.json["stopped_by"] = stopped_;
    report_.line("verdict", no_count_          ? "unchecked: nothing was counted"
                            : stopped_.empty() ? "unchecked: estimates cannot decide an identity"
                                               : "unchecked");
    for (const std::string& reason : stopped_) report_.line("", reason);
    if (!stopped_.empty()) {
      const std::vector<std::string> tips = advice(common);
      report_.json["advice"] = tips;
      for (const std::string& tip : tips) report_.line(&tip == tips.data() ? "to try" : "", tip);
    }
    return stopped_.empty() ? Exit::Done : Exit::Limit;
  }

  std::string path_;
  Construction construction_ = Construction::TwoThreads;
  bool as_printed_ = false;
  bool plain_ = false;
  std::optional<std::uint32_t> padding_; ///< set exactly for `gap`, once the programs are built
  std::optional<std::string> out_;
  Language language_ = Language::Conc;
  bool no_count_ = false;
  std::optional<Algorithm> algorithm_;
  EstimatorFlags estimator_;

  XorFormula formula_;
  std::vector<Built> programs_; ///< P′, if there is one, and then P_φ
  std::optional<bool> satisfiable_;
  std::optional<Count> models_sat_;
  bool enumerated_ = false;
  std::vector<std::string> stopped_;
  Report report_;
};

} // namespace

std::unique_ptr<Command> reduce_command() { return std::make_unique<ReduceCommand>(); }

} // namespace tracecount::cli
