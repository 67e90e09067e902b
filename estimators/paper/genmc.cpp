// GenMC's estimator, as the paper describes it: prefer writes, take a random forward choice at each event,
// and never revisit. A read that a new write could revisit only gains one in its tally of choices; the
// estimate is the product of all tallies. It is biased, since it never sees what a revisit would change.
#include "core/trees/trust_tree.hpp"
#include "estimators/algorithm.hpp"

namespace tracecount {
namespace {

/// The threads that the estimator picks from: those about to write, else all that can run.
void genmc_candidates(TrustTree& tree, const Graph& graph, std::vector<ThreadId>& threads) {
  threads.clear();
  if (graph.updating() != ThreadId::None) return threads.push_back(graph.updating());
  for (const ThreadId thread : tree.automaton().threads())
    if (tree.can_run(graph, thread)) threads.push_back(thread);
  const auto reads = [&](ThreadId thread) {
    const ActionKind kind = tree.automaton().action(graph.state(thread)).kind;
    return kind == ActionKind::Read || kind == ActionKind::Update;
  };
  if (!std::ranges::all_of(threads, reads)) std::erase_if(threads, reads);
}

template <ChoiceSource Choices> typename Choices::Number genmc(TrustTree& tree, Choices& choices) {
  Graph graph = tree.root();
  IdVector<EventId, std::uint64_t> tallies{1};
  std::vector<ThreadId> threads;
  std::vector<TrustTree::Move> moves;
  for (genmc_candidates(tree, graph, threads); !threads.empty(); genmc_candidates(tree, graph, threads)) {
    choices.tick();
    const ThreadId thread = threads[choices.below(threads.size())];
    moves.clear();
    tree.visit(graph, thread, moves);
    std::erase_if(moves, [](TrustTree::Move move) { return move.is_backward(); });
    tallies.add(moves.size());
    // Overtaking another update would take a revisit, so it is tallied but not chosen.
    std::erase_if(moves, [&](TrustTree::Move move) { return tree.overtakes(graph, move); });
    if (moves.empty()) return 0;
    tree.advance(graph, moves[choices.below(moves.size())]);
    const Event& added = graph[graph.newest()];
    if (added.kind != EventKind::Write) continue;
    for (EventId id = added.same_location; id != EventId::None; id = graph[id].same_location)
      if (graph[id].kind == EventKind::Read && !graph.covers(graph.newest(), id)) ++tallies[id];
  }
  typename Choices::Number product = tree.is_complete(graph) ? 1 : 0;
  for (const std::uint64_t tally : tallies)
    if (tally > 1) product *= tally;
  return product;
}

std::string bias_of_genmc(const ExecutablePtr& /*executable*/) {
  return "GenMC's estimator is biased: it never follows a backward revisit";
}

struct GenmcEstimator {
  template <class Choices>
  static Trials<Choices> trials(const ExecutablePtr& executable, const TunedEstimator& /*tuned*/) {
    return trials_on<Choices>(std::make_shared<TrustTree>(executable), genmc<Choices>);
  }
};

} // namespace

EstimatorKind genmc_estimator() {
  return {.name = "genmc",
          .bias = bias_of_genmc,
          .needs_sc = false,
          .walks_any_tree = false,
          .sums_terms = false,
          .measures_nodes = false,
          .follows_scheduler = always<false>,
          .default_budget = std::nullopt,
          .fits_budget_to_time = false,
          .takes_shape = false,
          .default_seconds = kDefaultEstimateSeconds,
          .open = no_opening,
          .trials = TrialMakers::of<GenmcEstimator>()};
}

} // namespace tracecount
