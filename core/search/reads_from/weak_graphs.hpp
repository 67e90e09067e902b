// What a weak model adds to a graph of po and rf.
//
// Happens-before depends on po and rf alone, and so do races. Coherence says that each cell by itself has an
// interleaving in which its accesses keep that order, and the ReadsFromGraph decides this by cells. What is
// left is the model's one order of memory, or psc. Each cycle in those rests on some edges of mo and fr in
// the witness. If the known order has all of them, no mo will do. Otherwise one of them is tried both ways,
// so the test is exact.
#pragma once

#include "core/models/model.hpp"
#include "core/models/races.hpp"
#include "core/search/reads_from/reads_from_graph.hpp"

namespace tracecount {

/// The same events as the models take them. Its mo means nothing, but that an update follows its source.
struct ModelGraph {
  Graph events{};
  IdVector<EventId, ReadsFromGraph::Node> nodes{ReadsFromGraph::Node::Initial};
  IdVector<ReadsFromGraph::Node, EventId> last_events{EventId::Init};

  /// Takes the newest node away.
  void pop();
};

class WeakGraphs {
public:
  using Node = ReadsFromGraph::Node;

  explicit WeakGraphs(const Executable& executable)
      : model_(model_kind(executable.model).value().make(executable.program)),
        happens_before_(executable.model), races_(Races::of(executable)) {}

  [[nodiscard]] bool finds_races() const { return races_.has_value(); }

  bool happens_before_next(const ModelGraph& graph, Node node, ThreadId thread);
  /// Of each thread, the last access to the cell that happens before this thread's next. The list lasts until
  /// the next call.
  std::span<const Node> seen_at(const ModelGraph& graph, const ReadsFromGraph& cells, ThreadId thread,
                                Location location);

  void push(ModelGraph& graph, ThreadId thread, StateId state, const Action& action,
            const ReadsFromGraph::Access& access);

  /// Precondition: when it is asked, the two have the same nodes.
  ReadsFromGraph::Axiom axiom_on(const ModelGraph& graph, const ReadsFromGraph& cells);

  /// An access that races with the newest, or None.
  EventId rival_of_newest(const ModelGraph& graph);

private:
  std::unique_ptr<MemoryModel> model_;
  HappensBefore happens_before_;
  std::optional<Races> races_;
  std::uint64_t stamps_ = 0;
  std::vector<Node> seen_;
};

} // namespace tracecount
