// What the claims are about: the product's constructions, spaces and estimators. A test swaps in a broken
// one to see that a check can fail.
#pragma once

#include "core/trees/lts.hpp"
#include "core/trees/trust_tree.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/experiments/moments.hpp"
#include "estimators/paper/two_act.hpp"
#include "proofs-checks/reference/reference.hpp"
#include "reductions/constructions/constructions.hpp"
#include "tracecount/exact.hpp"

namespace tracecount::checks {

ExecutablePtr load(const std::string& program, Model model = Model::Sc);
/// Under reads-from equivalence.
ExecutablePtr load_classes(const std::string& program);

/// D(P), walked whole.
struct TreeSurvey {
  struct Level {
    std::size_t nodes = 0;
    std::size_t leaves = 0;
    std::size_t complete = 0;
  };
  reference::Graphs graphs; ///< of the complete leaves, sorted, with any repeats
  std::vector<Level> levels;
  std::size_t nodes = 0;
  std::size_t dead_leaves = 0;
  std::size_t degree = 0;
  std::size_t most_events = 0;
  bool children_depend_on_node_alone = true;

  [[nodiscard]] TreeShape shape() const {
    return {static_cast<std::uint32_t>(levels.size() - 1),
            static_cast<std::uint32_t>(std::max<std::size_t>(degree, 1))};
  }
};

TreeSurvey survey_tree(const ExecutablePtr& executable, bool compress,
                       Scheduler scheduler = Scheduler::InOrder);

/// The complete graphs of T(P), sorted.
reference::Graphs lts_graphs(const ExecutablePtr& executable);

/// For each complete leaf of the tree of reads-from classes, one execution of that class.
reference::Graphs class_leaves(const ExecutablePtr& executable);

/// The polynomial test of Anisimov and Knuth: no access can move left past a thread of a higher number.
bool is_canonical(const std::vector<reference::Access>& schedule);

struct Subjects {
  std::function<ProgramPair(const Formula&, Edition, Evaluation)> two_threads = tracecount::two_threads;
  std::function<ProgramPair(const Formula&, Edition)> four_locations = tracecount::four_locations;
  std::function<ProgramPair(const Formula&, Evaluation)> one_location = tracecount::one_location;
  std::function<Reduction(const XorFormula&, Construction)> weighted = [](const XorFormula& formula,
                                                                          Construction construction) {
    return build_reduction(formula, {construction});
  };
  std::function<std::string(const Formula&, std::uint32_t, Evaluation)> gap = tracecount::gap;
  std::function<reference::Graphs(const ExecutablePtr&)> lts = lts_graphs;
  std::function<reference::Graphs(const ExecutablePtr&)> class_leaves = checks::class_leaves;
  std::function<Count(const std::string&, LoadOptions)> classes = [](const std::string& program,
                                                                     LoadOptions options) {
    options.language = Language::Conc;
    return count(load_program_text(program, options)).executions;
  };
  std::function<std::size_t(const Lts::Node&)> predecessors = Lts::predecessors;
  std::function<bool(const std::vector<reference::Access>&)> canonical = is_canonical;
  std::function<TreeSurvey(const ExecutablePtr&, bool compress, Scheduler)> tree = survey_tree;
  std::function<Count(const TreeShape&, const Rational& r, const Rational& rho)> walks = walks_needed;
  /// Throws LimitReached for a case with too many outcomes, which is then skipped.
  std::function<Distribution(const ExecutablePtr&, const Estimator&)> trial =
      [](const ExecutablePtr& executable, const Estimator& estimator) {
        constexpr std::uint64_t kOutcomesWorthTheTime = 1500;
        Moments moments = exact_moments(executable, estimator, {.most_outcomes = kOutcomesWorthTheTime});
        return Distribution{std::move(moments.probability_of), moments.outcomes};
      };
};

} // namespace tracecount::checks
