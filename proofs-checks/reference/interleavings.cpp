#include "proofs-checks/reference/plain_graph.hpp"
#include "proofs-checks/reference/reference.hpp"

namespace tracecount::reference {

std::vector<Interleaving> interleavings(const std::string& program, std::size_t most) {
  Threads threads(program);
  std::vector<Interleaving> complete;
  std::size_t ends = 0;
  std::vector<std::pair<PlainGraph, std::vector<Access>>> open{{PlainGraph(threads.size()), {}}};
  while (!open.empty()) {
    const auto [graph, accesses] = std::move(open.back());
    open.pop_back();
    const std::size_t waiting = open.size();
    bool ended = true;
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      ended &= step.kind == Step::Kind::End;
      const auto source = graph.latest(step.location);
      if (!step.is_event() || (step.reads() && step.waits_on(graph.value(threads, step.location, source))))
        continue;
      for (const Number chosen : step.values) {
        auto& [longer, schedule] = open.emplace_back(graph, accesses);
        const Execution::Place added = longer.add(threads, thread, step, source, chosen);
        const bool writes = longer.events[thread].back().written.has_value();
        if (writes) longer.commit(added);
        schedule.push_back({thread, step.location, writes});
      }
    }
    if (open.size() == waiting && ++ends > most) throw LimitReached("too many interleavings");
    if (ended) complete.push_back({accesses, graph.signature(threads)});
  }
  return complete;
}

} // namespace tracecount::reference
