// A write without a rank is in its thread's buffer. A read takes its thread's newest buffered write to the
// location, else memory. Updates, seq_cst writes and seq_cst fences wait for an empty buffer and act on
// memory.
#include "proofs-checks/reference/plain_graph.hpp"
#include "proofs-checks/reference/reference.hpp"

#include <unordered_set>

namespace tracecount::reference {
namespace {

bool is_buffered(const PlainGraph::Event& event) { return event.written && event.rank == 0; }

bool may_leave_buffer(const std::vector<PlainGraph::Event>& events, std::size_t index, StoreBuffers buffers) {
  const Step& write = *events[index].step;
  bool in_order = buffers == StoreBuffers::PerThread || write.order == "release";
  for (std::size_t earlier = index; earlier-- > 0;) {
    const Step& step = *events[earlier].step;
    in_order |= step.kind == Step::Kind::Fence && step.order != "acquire";
    if (is_buffered(events[earlier]) && (in_order || step.location == write.location)) return false;
  }
  return true;
}

std::optional<PlainGraph> after_step(const Threads& threads, const PlainGraph& graph, std::size_t thread,
                                     const Step& step, Number chosen, StoreBuffers buffers) {
  const std::vector<PlainGraph::Event>& own = graph.events[thread];
  const bool unbuffered = buffers == StoreBuffers::None || step.is_update() ||
                          (step.order == "seq_cst" && step.kind != Step::Kind::Read);
  if (!step.is_event() || (unbuffered && std::ranges::any_of(own, is_buffered))) return std::nullopt;
  std::optional<Execution::Place> source = graph.latest(step.location);
  for (std::size_t index = 0; index < own.size(); ++index)
    if (is_buffered(own[index]) && own[index].step->location == step.location) source = {thread, index};
  if (step.reads() && step.waits_on(graph.value(threads, step.location, source))) return std::nullopt;
  PlainGraph next = graph;
  const Execution::Place added = next.add(threads, thread, step, source, chosen);
  if (unbuffered && next.events[thread].back().written) next.commit(added);
  return next;
}

} // namespace

Graphs machine_graphs(const std::string& program, StoreBuffers buffers) {
  Threads threads(program);
  Graphs complete;
  std::unordered_set<std::string> seen;
  std::vector<PlainGraph> open{PlainGraph(threads.size())};
  const auto reach = [&](PlainGraph graph) {
    if (seen.insert(graph.key()).second) open.push_back(std::move(graph));
  };
  while (!open.empty()) {
    const PlainGraph graph = std::move(open.back());
    open.pop_back();
    bool ended = true;
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      ended &= step.kind == Step::Kind::End && std::ranges::none_of(graph.events[thread], is_buffered);
      for (const Number chosen : step.values)
        if (std::optional<PlainGraph> next = after_step(threads, graph, thread, step, chosen, buffers))
          reach(std::move(*next));
      for (std::size_t index = 0; index < graph.events[thread].size(); ++index) {
        if (!is_buffered(graph.events[thread][index]) ||
            !may_leave_buffer(graph.events[thread], index, buffers))
          continue;
        PlainGraph next = graph;
        next.commit({thread, index});
        reach(std::move(next));
      }
    }
    if (ended) complete.push_back(graph.signature(threads));
  }
  std::ranges::sort(complete);
  return complete;
}

} // namespace tracecount::reference
