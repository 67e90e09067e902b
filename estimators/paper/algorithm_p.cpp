// Algorithm P (Pitt 1987): Knuth's walk on a DAG, divided at each node by its number of predecessors. The
// divisors are the chances of a random walk back from the sink, which add up to 1 over all paths to it.
#include "core/search/trees.hpp"
#include "estimators/algorithm.hpp"

namespace tracecount {
namespace {

template <SearchDag Space, ChoiceSource Choices>
typename Choices::Number pitt(Space& space, Choices& choices) {
  typename Choices::Number children = 1;
  typename Choices::Number parents = 1;
  std::vector<typename Space::Move> moves;
  auto node = space.root();
  for (space.moves(node, moves); !moves.empty(); space.moves(node, moves)) {
    choices.tick();
    children *= moves.size();
    space.advance(node, moves[choices.below(moves.size())]);
    parents *= space.predecessors(node);
  }
  return space.is_complete(node) ? children / parents : 0;
}

struct AlgorithmP {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& /*tuned*/) {
    return with_lts(executable, []<class Space>(const std::shared_ptr<Space>& space) {
      return trials_on<Choices>(space, pitt<Space, Choices>);
    });
  }
};

} // namespace

EstimatorKind algorithm_p() {
  return {.name = "pitt",
          .bias = never_biased,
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
          .trials = TrialMakers::of<AlgorithmP>()};
}

} // namespace tracecount
