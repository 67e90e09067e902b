#include "proofs-checks/subjects.hpp"

#include "core/count/brute.hpp"
#include "core/count/leaves.hpp"
#include "core/search/fixed_tree.hpp"

namespace tracecount::checks {

ExecutablePtr load(const std::string& program, Model model) {
  return load_program_text(program, {.model = model, .language = Language::Conc}).executable();
}

ExecutablePtr load_classes(const std::string& program) {
  return load_program_text(program, {.language = Language::Conc, .equivalence = Equivalence::ReadsFrom})
      .executable();
}

reference::Graphs class_leaves(const ExecutablePtr& executable) {
  ReadsFromTree tree(executable);
  reference::Graphs graphs;
  visit_leaves(tree, {}, [&](const ReadsFromTree::Node& leaf) {
    graphs.push_back(signature(tree.some_execution(leaf)));
    return true;
  });
  return graphs;
}

// Level by level, so that each node is expanded long after its parent and amid unrelated ones.
TreeSurvey survey_tree(const ExecutablePtr& executable, bool compress, Scheduler scheduler) {
  TrustTree tree(executable, scheduler);
  TreeSurvey survey;
  std::vector<TrustTree::Move> moves;
  const auto children_of = [&](const Graph& graph) {
    tree.moves(graph, moves);
    return encode(moves);
  };
  std::vector<std::pair<Graph, std::string>> level{{tree.root(), children_of(tree.root())}};
  while (!level.empty()) {
    TreeSurvey::Level& figures = survey.levels.emplace_back(TreeSurvey::Level{level.size()});
    survey.nodes += level.size();
    for (auto& [graph, children_at_birth] : std::exchange(level, {})) {
      survey.children_depend_on_node_alone &= children_of(graph) == children_at_birth;
      if (compress) skip_single_children(tree, graph, moves);
      survey.degree = std::max(survey.degree, moves.size());
      survey.most_events = std::max(survey.most_events, graph.size() - 1);
      if (moves.empty()) {
        const bool complete = tree.is_complete(graph);
        ++figures.leaves;
        ++(complete ? figures.complete : survey.dead_leaves);
        if (complete) survey.graphs.push_back(signature(tree.execution(graph)));
      }
      for (const TrustTree::Move move : std::vector(moves)) {
        auto& [child, children] = level.emplace_back(graph, "");
        tree.advance(child, move);
        children = children_of(child);
      }
    }
  }
  std::ranges::sort(survey.graphs);
  return survey;
}

reference::Graphs lts_graphs(const ExecutablePtr& executable) {
  Lts lts(executable);
  reference::Graphs graphs;
  if (visit_maximal_graphs(lts, [&](const Lts::Node& node) {
        graphs.push_back(signature(lts.execution(node)));
      }) != BruteStatus::Done)
    throw LimitReached("T(P) was not walked to its end");
  std::ranges::sort(graphs);
  return graphs;
}

bool is_canonical(const std::vector<reference::Access>& schedule) {
  for (std::size_t at = 0; at < schedule.size(); ++at)
    for (std::size_t earlier = at; earlier-- > 0 && schedule[earlier].is_independent_of(schedule[at]);)
      if (schedule[earlier].thread > schedule[at].thread) return false;
  return true;
}

} // namespace tracecount::checks
