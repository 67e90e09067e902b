#include "proofs-checks/reference/plain_graph.hpp"
#include "proofs-checks/reference/reference.hpp"

#include <set>

namespace tracecount::reference {

Graphs bounded_graphs(const std::string& program, std::uint32_t preemptions) {
  struct Prefix {
    PlainGraph graph;
    std::optional<std::size_t> last;
    std::uint32_t left;
  };
  Threads threads(program);
  std::set<std::string> complete;
  std::set<std::tuple<std::string, std::optional<std::size_t>, std::uint32_t>> seen;
  for (std::vector<Prefix> open{{PlainGraph(threads.size()), {}, preemptions}}; !open.empty();) {
    const Prefix prefix = std::move(open.back());
    open.pop_back();
    const PlainGraph& graph = prefix.graph;
    if (!seen.emplace(graph.key(), prefix.last, prefix.left).second) continue;
    const auto can_move = [&](std::size_t thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      return step.is_event() && !(step.reads() && step.waits_on(graph.value(threads, step.location,
                                                                            graph.latest(step.location))));
    };
    bool ended = true;
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      ended &= step.kind == Step::Kind::End;
      const std::uint32_t price = prefix.last && prefix.last != thread && can_move(*prefix.last) ? 1 : 0;
      if (!can_move(thread) || price > prefix.left) continue;
      for (const Number chosen : step.values) {
        PlainGraph longer = graph;
        const Execution::Place added = longer.add(threads, thread, step, graph.latest(step.location), chosen);
        if (longer.events[thread].back().written) longer.commit(added);
        open.push_back({std::move(longer), thread, prefix.left - price});
      }
    }
    if (ended) complete.insert(graph.signature(threads));
  }
  return {complete.begin(), complete.end()};
}

} // namespace tracecount::reference
