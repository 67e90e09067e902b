// What there is to know about an estimator. Each describes itself in its own file, and algorithms.cpp has the
// table.
#pragma once

#include "core/automaton/automaton.hpp"
#include "core/models/equivalences.hpp"
#include "core/support/table.hpp"
#include "estimators/choices.hpp"
#include "estimators/population/tuning.hpp"
#include "tracecount/algorithms.hpp"

namespace tracecount {

inline constexpr std::size_t kPapersBudget = 20;
inline constexpr double kDefaultEstimateSeconds = 2;

/// An estimator with what it has found out about the program before its trials. Workers get it as bytes.
struct TunedEstimator {
  Estimator estimator;
  std::optional<Tuning> tuning{}; ///< of the merging population
};

/// A function has no bytes. Workers in this process get it by another way, and others cannot run it.
template <> struct Encoding<std::shared_ptr<const OwnEstimator>> : NoEncoding {};

/// One trial at a time.
template <ChoiceSource Choices> struct Trials {
  std::function<typename Choices::Number(Choices&)> run;
  Automaton* automaton = nullptr; ///< these two live as long as `run`
  const Findings* findings = nullptr;
};

/// Trials that each call `trial(*space, choices)`.
template <ChoiceSource Choices, class Space, class Trial>
Trials<Choices> trials_on(const std::shared_ptr<Space>& space, Trial trial) {
  return {[space, trial](Choices& choices) mutable { return trial(*space, choices); }, &space->automaton(),
          &space->findings()};
}

/// The same code makes sampled trials and exhaustive ones. `Make::trials<Choices>` is that code.
struct TrialMakers {
  template <class Choices> using Maker = Trials<Choices> (*)(const ExecutablePtr&, const TunedEstimator&);
  std::tuple<Maker<SeededChoices>, Maker<AllChoices>> makers;

  template <class Make> static TrialMakers of() {
    return {{Make::template trials<SeededChoices>, Make::template trials<AllChoices>}};
  }
};

/// What an estimator does before its trials.
struct Opening {
  std::optional<Count> exact{}; ///< then no trial is needed
  Count at_least{};
  std::optional<std::uint64_t> trials_needed{}; ///< for its guarantee
  std::optional<Tuning> tuning{};
  std::optional<Estimator> instead{}; ///< another one should make the trials
  std::optional<PilotRecord> pilots{};
  std::optional<SweptChoices> swept{};
  std::size_t threads = 0; ///< if it has found out
  std::vector<std::string> doubts{};
  std::vector<std::string> notes{};
  Findings findings{};
};

struct EstimatorKind {
  using Open = Opening (*)(const ExecutablePtr&, const EstimateOptions&, const Deadline&);

  Required<std::string_view> name; ///< checkpoints store it
  /// Why its mean is not the count of this program; empty if it is.
  Required<std::string (*)(const ExecutablePtr&)> bias;
  Required<bool> needs_sc;
  Required<bool> walks_any_tree; ///< also that of an equivalence which has no D(P)
  /// Under symmetry it estimates each term of Burnside's sum. Otherwise it walks the sifted D(P), in which
  /// most leaves are dead.
  Required<bool> sums_terms;
  Required<bool> measures_nodes;
  Required<bool (*)(const Estimator&, Model)> follows_scheduler;
  Required<std::optional<std::size_t>> default_budget; ///< empty if it has no budget
  Required<bool> fits_budget_to_time;
  Required<bool> takes_shape;
  /// If the user gives no stopping rule.
  Required<double> default_seconds;
  Required<Open> open;
  Required<TrialMakers> trials;
};

// Common answers.
inline std::string never_biased(const ExecutablePtr& /*executable*/) { return {}; }
template <bool kAnswer> bool always(const Estimator& /*estimator*/, Model /*model*/) { return kAnswer; }
inline Opening no_opening(const ExecutablePtr& /*executable*/, const EstimateOptions& /*options*/,
                          const Deadline& /*deadline*/) {
  return {};
}

/// The table of estimators.
std::optional<EstimatorKind> estimator_kind(Algorithm algorithm);
EstimatorKind kind_of(const Estimator& estimator);

inline bool works_on(const Estimator& estimator, const Executable& executable) {
  const EstimatorKind kind = kind_of(estimator);
  return (executable.model == Model::Sc || !kind.needs_sc) &&
         (has_trust_tree(executable) || kind.walks_any_tree);
}
/// Throws InputError if the estimator cannot work under the model or the equivalence, or with its measure.
void require_fit(const Estimator& estimator, const Program& program);

/// In trials/term_trials.cpp.
template <ChoiceSource Choices>
Trials<Choices> trials_of_terms(const ExecutablePtr& executable, const TunedEstimator& tuned);

template <ChoiceSource Choices>
Trials<Choices> make_trials(const ExecutablePtr& executable, const TunedEstimator& tuned) {
  require_fit(tuned.estimator, executable);
  if (executable->program.symmetry && kind_of(tuned.estimator).sums_terms)
    return trials_of_terms<Choices>(executable, tuned);
  return std::get<TrialMakers::Maker<Choices>>((*kind_of(tuned.estimator).trials).makers)(executable, tuned);
}

} // namespace tracecount
