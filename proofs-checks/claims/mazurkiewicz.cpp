// Execution graphs are the classes of interleavings under swaps of adjacent independent events.
#include "proofs-checks/checker.hpp"

#include <boost/pending/disjoint_sets.hpp>

namespace tracecount::checks {
namespace {

void check_mazurkiewicz(Checker& checker) {
  checker.for_programs(4, {}, [&](const std::string& program) {
    const std::vector<reference::Interleaving> runs = reference::interleavings(program, 3000);
    std::map<std::vector<reference::Access>, std::size_t> index_of;
    for (const reference::Interleaving& run : runs) index_of.emplace(run.accesses, index_of.size());
    boost::disjoint_sets_with_storage<> classes(runs.size());
    for (const auto& [accesses, index] : index_of)
      for (std::size_t at = 1; at < accesses.size(); ++at) {
        std::vector<reference::Access> swapped = accesses;
        std::swap(swapped[at - 1], swapped[at]);
        if (accesses[at].is_independent_of(accesses[at - 1])) classes.union_set(index, index_of.at(swapped));
      }
    const std::string command = "tracecount count - --engine brute";
    reference::Graphs graphs;
    for (std::size_t index = 0; index < runs.size(); ++index) {
      checker.expect(runs[classes.find_set(index)].graph == runs[index].graph, "one class has two graphs",
                     command);
      if (classes.find_set(index) == index) graphs.push_back(runs[index].graph);
    }
    std::ranges::sort(graphs);
    checker.expect(graphs == checker.subjects().lts(load(program)),
                   fmt::format("the {} classes are not the maximal graphs of T(P)", graphs.size()), command);
  });
}

} // namespace

std::vector<Claim> mazurkiewicz_claims() {
  return {
      {"mazurkiewicz", "2.1", "the maximal graphs of T(P) are the Mazurkiewicz classes", check_mazurkiewicz}};
}

} // namespace tracecount::checks
