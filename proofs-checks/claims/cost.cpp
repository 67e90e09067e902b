// Weighting every node estimates the work of an exhaustive run.
#include "proofs-checks/checker.hpp"

#include "core/count/count.hpp"

namespace tracecount::checks {
namespace {

void check_cost(Checker& checker) {
  checker.for_programs(3, {}, [&](const std::string& program) {
    const Count work = count(load(program), {.engine = Engine::Trust}).nodes.value();
    checker.expect(checker.tree().nodes == work, "trust does not visit each node of D(P) once",
                   "tracecount count - --engine trust");
    checker.expect_moments({.algorithm = Algorithm::Trust, .measure = Measure::Nodes}, work);
    for (const bool compress : {true, false})
      checker.expect_moments({Algorithm::Se, 2, compress, Scheduler::InOrder, Measure::Nodes}, work);
  });
}

} // namespace

std::vector<Claim> cost_claims() {
  return {{"cost", "1", "weighting every node gives an unbiased estimate of the nodes that trust visits",
           check_cost}};
}

} // namespace tracecount::checks
