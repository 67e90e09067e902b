// Tree compression. The paper's L+L+L has 10 nodes with it. Its 20 without depend on an encoding of locks
// that it does not give, so those are not checked.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_compression(Checker& checker) {
  const auto test = [&](const std::string& program) {
    const TreeSurvey whole = checker.tree(false);
    const TreeSurvey compressed = checker.tree(true);
    const std::string command = "tracecount draw - --what tree --compress --out -";
    checker.expect(compressed.graphs == reference::graphs(program) &&
                       compressed.dead_leaves == whole.dead_leaves,
                   "the leaves differ", command);
    checker.expect(compressed.nodes < 2 * (compressed.graphs.size() + compressed.dead_leaves),
                   "a node with one child is left", command);
  };
  const std::string three_locks = "mutex l; thread t[3] { lock(l); unlock(l); }";
  checker.with(three_locks, [&] {
    test(three_locks);
    checker.expect(checker.tree(true).nodes == 10, "the compressed tree does not have 10 nodes",
                   "tracecount draw - --what tree --compress --out -");
  });
  checker.for_programs(4, {}, test);
}

} // namespace

std::vector<Claim> compression_claims() {
  return {{"compression", "4.4", "compression keeps every leaf, and leaves L+L+L with 10 nodes",
           check_compression}};
}

} // namespace tracecount::checks
