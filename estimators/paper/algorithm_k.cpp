// Algorithm K: Knuth's walk on T(P). It counts paths, and those are the graphs only if T(P) is a tree.
#include "core/models/equivalences.hpp"
#include "core/search/trees.hpp"
#include "estimators/algorithm.hpp"
#include "estimators/paper/knuth.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

std::string bias_of_k(const ExecutablePtr& executable) {
  if (!is_one_of(*equivalence_of(*executable).tree, TreeKind::Trust, TreeKind::Sifted)) return {};
  const std::optional<bool> tree = is_lts_a_tree(executable);
  if (tree == true) return {};
  return fmt::format("Algorithm K is biased unless T(P) is a tree, and here {}",
                     tree ? "it is not: K counts interleavings" : "T(P) is too large to tell");
}

struct AlgorithmK {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& /*tuned*/) {
    return with_lts(executable, [](const auto& space) {
      return trials_on<Choices>(space, [](auto& lts, Choices& choices) { return knuth(lts, choices); });
    });
  }
};

} // namespace

EstimatorKind algorithm_k() {
  return {.name = "knuth",
          .bias = bias_of_k,
          .needs_sc = true,
          .walks_any_tree = true,
          .sums_terms = true,
          .measures_nodes = false,
          .follows_scheduler = always<false>,
          .default_budget = std::nullopt,
          .fits_budget_to_time = false,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = no_opening,
          .trials = TrialMakers::of<AlgorithmK>()};
}

} // namespace tracecount
