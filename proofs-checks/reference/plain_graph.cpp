#include "proofs-checks/reference/plain_graph.hpp"

#include "core/support/bytes/bytes.hpp"

namespace tracecount::reference {

std::optional<Execution::Place> PlainGraph::latest(const std::string& location) const {
  std::optional<Execution::Place> best;
  std::uint32_t highest = 0;
  for (std::size_t thread = 0; thread < events.size(); ++thread)
    for (std::size_t index = 0; index < events[thread].size(); ++index)
      if (const Event& event = events[thread][index];
          event.rank > highest && event.step->location == location) {
        highest = event.rank;
        best = {thread, index};
      }
  return best;
}

Execution::Place PlainGraph::add(const Threads& threads, std::size_t thread, const Step& step,
                                 std::optional<Execution::Place> source, Number chosen) {
  const Number old = step.reads() ? value(threads, step.location, source) : chosen;
  events[thread].push_back({&step, step.reads() ? source : std::nullopt, step.written(old)});
  results[thread].push_back(old);
  return {thread, events[thread].size() - 1};
}

void PlainGraph::commit(Execution::Place write) {
  Event& event = events[write.thread][write.index];
  const std::optional<Execution::Place> before = latest(event.step->location);
  event.rank = before ? events[before->thread][before->index].rank + 1 : 1;
}

std::string PlainGraph::key() const {
  std::string key = encode(results);
  for (const std::vector<Event>& thread : events) {
    put(key, thread.size());
    for (const Event& event : thread) {
      put(key, event.source);
      put(key, event.rank);
    }
  }
  return key;
}

std::string PlainGraph::signature(const Threads& threads) const {
  Execution execution;
  for (std::size_t thread = 0; thread < events.size(); ++thread) {
    execution.threads.push_back({threads.name(thread), {}});
    std::vector<Execution::Event>& added = execution.threads.back().events;
    for (const Event& event : events[thread]) {
      added.push_back({"", event.step->location, event.step->reads(), event.source, event.rank});
      if (event.step->kind == Step::Kind::Choose) added.back().chosen = results[thread][added.size() - 1];
    }
  }
  return tracecount::signature(execution);
}

} // namespace tracecount::reference
