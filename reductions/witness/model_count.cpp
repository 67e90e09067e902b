#include "reductions/witness/model_count.hpp"

#include "reductions/formulas/sat_solver.hpp"
#include "reductions/witness/model_counter.hpp"

namespace tracecount {

ModelCount count_models(const XorFormula& formula, const Deadline& deadline, std::size_t memory_bytes) {
  constexpr double kCountersShare = 2.0 / 3;
  // A check must not outlast the count, so the solver gets work in step with the counter's, within bounds.
  constexpr std::uint64_t kFewestConflicts = 10'000;
  constexpr std::uint64_t kMostConflicts = 20'000;
  constexpr std::uint64_t kConflictsPerBranching = 5;
  constexpr std::uint32_t kMostVariablesChecked = 20'000; // beyond, it takes seconds without any conflict
  const auto enumerate = [&](Conflicts conflicts) {
    return enumerate_models(formula, kMostEnumeratedModels + 1, conflicts, deadline);
  };
  const Stopwatch watch;
  if (!formula.weights.empty()) {
    const Count models =
        count_by_branching(formula, deadline, memory_bytes, whole_weights(formula).weights).models;
    return {models, false, watch.seconds()};
  }
  BranchingCount own;
  try {
    own =
        count_by_branching(formula, deadline.within(kCountersShare * deadline.seconds_left()), memory_bytes);
  } catch (const LimitReached&) {
    const double seconds = watch.seconds();
    const std::uint64_t found = enumerate(Conflicts::Unlimited).value();
    if (found > kMostEnumeratedModels) throw;
    return {found, true, seconds};
  }
  ModelCount result{own.models, false, watch.seconds()};
  if (own.models > kMostEnumeratedModels || formula.variables > kMostVariablesChecked) return result;
  std::optional<std::uint64_t> found;
  try {
    found = enumerate(
        Conflicts{std::min(kMostConflicts, kFewestConflicts + kConflictsPerBranching * own.branchings)});
  } catch (const LimitReached&) {
    return result;
  }
  if (found && *found != own.models)
    throw std::logic_error("the model counter and CryptoMiniSat disagree; please report this formula");
  result.enumerated = found.has_value();
  return result;
}

Count count_models(const Formula& formula) { return count_models(formula, {}, std::size_t{2} << 30U).models; }

} // namespace tracecount
