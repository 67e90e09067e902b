// Value and reads-value-from classes by their definitions, from all interleavings.
#include "proofs-checks/reference/plain_graph.hpp"
#include "proofs-checks/reference/reference.hpp"

#include <fmt/format.h>

#include <set>

namespace tracecount::reference {
namespace {

/// The reads from which po and rf lead to the event.
std::set<std::string> reads_before(const PlainGraph& graph, Execution::Place last) {
  std::set<std::string> reads;
  std::set<std::pair<std::size_t, std::size_t>> seen;
  for (std::vector<Execution::Place> open{last}; !open.empty();) {
    const Execution::Place place = open.back();
    open.pop_back();
    if (!seen.emplace(place.thread, place.index).second) continue;
    const PlainGraph::Event& event = graph.events[place.thread][place.index];
    if (event.step->reads()) reads.insert(fmt::format("{}.{}", place.thread, place.index));
    if (event.step->reads() && event.source) open.push_back(*event.source);
    if (place.index != 0) open.push_back({place.thread, place.index - 1});
  }
  return reads;
}

std::string class_of(const PlainGraph& graph, Equivalence equivalence) {
  std::string text;
  for (std::size_t thread = 0; thread < graph.events.size(); ++thread, text += ';')
    for (std::size_t index = 0; index < graph.events[thread].size(); ++index) {
      const PlainGraph::Event& event = graph.events[thread][index];
      text += fmt::format(" {}:{}", event.step->location, graph.results[thread][index]);
      if (event.written) text += fmt::format(":={}", *event.written);
      if (equivalence == Equivalence::ReadsValueFrom && event.step->reads())
        text += fmt::format("({})", fmt::join(reads_before(graph, {thread, index}), ","));
    }
  return text;
}

} // namespace

std::map<std::string, std::string> classes_by_values(const std::string& program, Equivalence equivalence) {
  Threads threads(program);
  std::map<std::string, std::string> classes;
  std::set<std::string> seen;
  for (std::vector<PlainGraph> open{PlainGraph(threads.size())}; !open.empty();) {
    const PlainGraph graph = std::move(open.back());
    open.pop_back();
    if (!seen.insert(graph.key()).second) continue;
    bool ended = true;
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      ended &= step.kind == Step::Kind::End;
      const std::optional<Execution::Place> latest = graph.latest(step.location);
      if (!step.is_event() || (step.reads() && step.waits_on(graph.value(threads, step.location, latest))))
        continue;
      for (const Number chosen : step.values) {
        PlainGraph& longer = open.emplace_back(graph);
        const Execution::Place added = longer.add(threads, thread, step, latest, chosen);
        if (longer.events[thread].back().written) longer.commit(added);
      }
    }
    if (ended) classes[graph.signature(threads)] = class_of(graph, equivalence);
  }
  return classes;
}

} // namespace tracecount::reference
