// The estimators by name, each bound to its search space.
#pragma once

#include "core/machine/executable.hpp"
#include "core/spaces/trust_tree.hpp"
#include "estimators/depth.hpp"
#include "estimators/knuth.hpp"
#include "estimators/moments.hpp"
#include "estimators/two_act.hpp"

namespace tracecount {

enum class Algorithm : std::uint8_t { Auto, Knuth, Pitt, Trust, Se, Genmc, Stockmeyer };
inline constexpr std::array<Named<Algorithm>, 7> kAlgorithms{{{"auto", Algorithm::Auto},
                                                              {"knuth", Algorithm::Knuth},
                                                              {"pitt", Algorithm::Pitt},
                                                              {"trust", Algorithm::Trust},
                                                              {"se", Algorithm::Se},
                                                              {"genmc", Algorithm::Genmc},
                                                              {"stockmeyer", Algorithm::Stockmeyer}}};

inline constexpr std::size_t kPapersBudget = 20;
inline constexpr std::size_t kDefaultPopulation = 500;

struct Estimator {
  Algorithm algorithm = Algorithm::Auto;
  std::optional<std::size_t> budget{}; ///< of `se` and `auto`
  bool compress = true;
  Scheduler scheduler = Scheduler::InOrder;
  Measure measure = Measure::Executions;
  std::optional<TreeShape> shape{}; ///< of `stockmeyer`
  std::optional<Depth> depth{};     ///< of the merging population; by default the better one

  [[nodiscard]] bool has_budget() const { return algorithm == Algorithm::Se || algorithm == Algorithm::Auto; }
  [[nodiscard]] std::size_t budget_or_default() const {
    return budget.value_or(algorithm == Algorithm::Se ? kPapersBudget : kDefaultPopulation);
  }
  /// Whether this is `auto` with its merging population; otherwise `auto` is Algorithm S with a large budget.
  [[nodiscard]] bool merges(Model model) const {
    return algorithm == Algorithm::Auto && model == Model::Sc && measure == Measure::Executions;
  }
};

/// Algorithms K and P walk T(P), which needs sequential consistency.
inline bool works_under(Algorithm algorithm, Model model) {
  return model == Model::Sc || (algorithm != Algorithm::Knuth && algorithm != Algorithm::Pitt);
}

/// Throws InputError if the estimator cannot work under the model or with its measure.
void require_fit(const Estimator& estimator, Model model);

/// One trial at a time. For `stockmeyer`, a trial is one walk of act two.
template <ChoiceSource Choices> struct Trials {
  std::function<typename Choices::Number(Choices&)> run;
  Machine* machine = nullptr; ///< these two live as long as `run`
  const Findings* findings = nullptr;
};

template <ChoiceSource Choices>
Trials<Choices> make_trials(const ExecutablePtr& executable, const Estimator& estimator);

struct ExactTrial {
  Distribution distribution;
  Findings findings{};
};

/// One trial, taken through all its random choices.
ExactTrial exact_trial(const ExecutablePtr& executable, const Estimator& estimator,
                       std::uint64_t most_outcomes = kMostOutcomes, const Deadline& deadline = {});

/// Whether T(P) is a tree; empty if it is too large to tell.
std::optional<bool> is_lts_a_tree(const ExecutablePtr& executable);

} // namespace tracecount
