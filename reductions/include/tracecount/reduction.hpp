// Building the paper's reductions from a formula, and checking their identities. φ has n variables and s
// models.
#pragma once

#include "tracecount/estimate.hpp"
#include "tracecount/formula.hpp"
#include "tracecount/names.hpp"

namespace tracecount {

/// A DIMACS file as people save it.
struct Dimacs {
  XorFormula formula;
  std::size_t clauses_in_file = 0;   ///< with the XOR lines
  std::vector<std::string> warnings; ///< about what was repaired or ignored
};

struct DimacsOptions {
  bool unweighted = false;    ///< skips the weights
  bool all_variables = false; ///< skips the projection
};

/// Throws InputError, which names the file, the line and the cause, and LimitReached.
Dimacs load_dimacs(const std::string& path, const Limits& limits = {}, const DimacsOptions& options = {});

enum class Construction : std::uint8_t {
  TwoThreads,    ///< C(P′) − C(P_φ) = s
  FourLocations, ///< the same
  Gap,           ///< C(P_φ) = 2^n − s + s · 2^K
  OneLocation,   ///< C(P′) − C(P_φ) = s
};

std::vector<Named<Construction>> construction_names();
/// As in `two-threads`.
std::string_view name_of(Construction construction);

/// So that the threads stay within the language's limit.
inline constexpr std::uint32_t kMostPadding = 1'000'000 - 1;

struct ReductionOptions {
  Construction construction = Construction::TwoThreads;
  bool as_printed = false;                ///< the paper's text, without the repair
  bool plain = false;                     ///< the thread stores the whole assignment, and then evaluates φ
  std::optional<std::uint32_t> padding{}; ///< K, only for the gap; by default n², or 2n if n > 64
};

struct ReducedProgram {
  std::string name; ///< `prime` or `phi`
  std::string text; ///< in the `.conc` language
};

/// As in `C(P')`.
std::string label_of(const ReducedProgram& program);
/// Its text in `.conc` or in C. Throws InputError if it passes the language's limits.
std::string print_in(Language language, const ReducedProgram& program);

/// How a formula with weights has become one without.
struct Weighting {
  XorFormula formula; ///< with its weights
  Rational scale;     ///< s is its weighted count times this
};

struct Reduction {
  XorFormula formula;                   ///< the φ of the identity, which has no weights and no projection
  ReductionOptions options;             ///< with the padding that was used
  std::vector<ReducedProgram> programs; ///< P′ if there is one, and then P_φ
  std::vector<std::string> warnings{};
  std::optional<Weighting> weighting{};
};

/// Throws InputError for weights that are too long, and for a projection that does not determine the other
/// variables; and LimitReached.
Reduction build_reduction(XorFormula formula, ReductionOptions options = {}, const Limits& limits = {});

/// A reduction's identity, for people.
struct IdentityText {
  std::string left;
  std::string right;
  std::string quotient; ///< what the s that the counts give is called
};
IdentityText identity_text(const Reduction& reduction);

struct ReductionCheckOptions {
  Limits limits{};
  /// Estimates the programs in place of counting them. Its time is shared among them, and `limits` then
  /// bounds only the count of the models.
  std::optional<EstimateOptions> estimate{};
  std::function<void(const ReducedProgram&, const Count& so_far)> progress{};
  /// The repaired identities hold under each, and the printed ones are claimed only for the defaults.
  Model model = Model::Sc;
  Equivalence equivalence = Equivalence::Mazurkiewicz;
  std::optional<CheckpointFile> checkpoint{}; ///< one for all the counts, or estimates
  bool symmetry = false;
  std::optional<std::uint32_t> preemptions{}; ///< only the gap survives a bound
};

struct ProgramCount {
  std::optional<Count> executions{};
  std::optional<Count> at_least{}; ///< if the count was cut short
  std::optional<Estimate> estimate{};
};

/// What the count of the gap says about satisfiability.
struct GapDecision {
  bool satisfiable = false;
  std::optional<bool> by_solver{}; ///< CryptoMiniSat's answer
  Count threshold;                 ///< a count above it decides for satisfiable
  Count tolerated_factor;          ///< a count that is off by less than this factor decides the same
};

// NOLINTNEXTLINE(*.Padding): the order of released fields stays
struct ReductionCheck {
  enum class Verdict : std::uint8_t { Holds, Fails, Unchecked } verdict = Verdict::Unchecked;
  std::vector<ProgramCount> counts;  ///< one for each program
  std::optional<Rational> recovered; ///< s, from exact counts
  std::optional<Real> estimated;     ///< s, from estimates
  std::optional<Interval> interval;  ///< of that estimate, cut to 0 … 2^n
  std::optional<Count> models;       ///< s, from the formula
  bool models_enumerated = false; ///< by CryptoMiniSat; otherwise only tracecount's own counter counted them
  std::optional<GapDecision> decision;
  std::vector<std::string> stopped_by; ///< the limits that were met
  std::vector<std::string> advice;     ///< what to try then
  std::optional<double> seconds_programs;
  std::optional<double> seconds_model_counter;
  bool is_claimed = true;             ///< false if nobody claims the identity for this model and equivalence
  bool estimate_says_nothing = false; ///< there is no interval to be trusted, or it holds every possible s
  std::vector<std::string> warnings{};
  // With weights: `recovered` and `models`, divided by the scale.
  std::optional<Rational> weighted_count{};
  std::optional<Rational> weighted_count_of_formula{};
};

/// Counts the programs' executions and the formula's models, and compares. A limit gives the verdict
/// Unchecked.
ReductionCheck check_reduction(const Reduction& reduction, const ReductionCheckOptions& options = {});

} // namespace tracecount
