// Tree compression. The paper's node counts for L+L+L depend on how locks are encoded, so only the leaves are
// checked.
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
  checker.with(three_locks, [&] { test(three_locks); });
  checker.for_programs(4, {}, test);
}

} // namespace

std::vector<Claim> compression_claims() {
  return {{"compression", "4.4", "compression keeps every leaf", check_compression}};
}

} // namespace tracecount::checks
