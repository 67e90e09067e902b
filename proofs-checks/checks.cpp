#include "tracecount/checks.hpp"

#include "core/lang/compiler.hpp"
#include "core/trees/recorded_tree.hpp"
#include "core/trees/trust_tree.hpp"
#include "estimators/experiments/moments.hpp"

namespace tracecount {
namespace {

TreeNode unfold(const RecordedTree& tree, RecordedTree::Node node) {
  TreeNode unfolded{{}, tree.is_complete(node)};
  std::vector<RecordedTree::Move> children;
  tree.moves(node, children);
  for (const RecordedTree::Node child : children) unfolded.children.push_back(unfold(tree, child));
  return unfolded;
}

} // namespace

IdentityCheck check_identity(const Formula& formula, const ProgramPair& programs) {
  return {count_executions(programs.p_phi), count_executions(programs.p_prime), count_models(formula)};
}

MomentsCheck check_moments(std::string_view program, const TreeEstimator& estimator) {
  const Count executions = count_executions(program);
  if (executions > kMostOutcomes) throw LimitReached("the program has too many executions for exact moments");
  TrustTree space(prepare(lang::compile_text(std::string(program))));
  const TreeNode root = unfold(RecordedTree::record(space, {}), RecordedTree::root());
  const Distribution distribution = distribution_of([&](AllChoices& choices) {
    return estimator(root, [&](std::size_t options) {
      if (options == 0) throw InputError("the estimator asks for a number below 0");
      return choices.below(options);
    });
  });
  return {distribution.mean(), distribution.variance(), executions};
}

} // namespace tracecount
