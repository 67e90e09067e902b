// D(P) and its estimators under TSO, PSO and RC11, against store-buffer machines and the axioms.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_memory_models(Checker& checker) {
  const auto test = [&](const std::string& program) {
    reference::Graphs stronger = reference::graphs(program);
    const reference::Graphs sequential = stronger;
    for (const Model model : {Model::Tso, Model::Pso, Model::Rc11}) {
      const std::string command = fmt::format("tracecount count - --model {}", name_of(model));
      const reference::Graphs graphs = reference::graphs(program, model);
      checker.expect(checker.tree(false, model).graphs == graphs,
                     fmt::format("the leaves are not the reference's {} graphs", graphs.size()), command);
      checker.expect(std::ranges::includes(graphs, model == Model::Rc11 ? sequential : stronger),
                     "a graph of the stronger model is missing", command);
      checker.expect_moments({Algorithm::Trust}, graphs.size(), {}, model);
      if (graphs.size() <= 12) checker.expect_moments({Algorithm::Se, 2}, graphs.size(), {}, model);
      stronger = graphs;
    }
  };
  checker.for_programs(4, {.memory_orders = true}, test);
}

} // namespace

std::vector<Claim> memory_models_claims() {
  return {{"memory-models", "4.1, remarks", "D(P) and Algorithms T and S carry over to TSO, PSO and RC11",
           check_memory_models}};
}

} // namespace tracecount::checks
