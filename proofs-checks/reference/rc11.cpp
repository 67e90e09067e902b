// RC11's definitions, written as relations over a whole graph. An update that writes is two events.
#include "proofs-checks/reference/plain_graph.hpp"
#include "proofs-checks/reference/reference.hpp"

#include <unordered_set>

namespace tracecount::reference {
namespace {

class Relation {
public:
  static constexpr std::size_t kMostEvents = 64;

  template <class Holds> Relation(std::size_t size, Holds holds) : rows_(size) {
    for (std::size_t a = 0; a < size; ++a)
      for (std::size_t b = 0; b < size; ++b) rows_[a] |= std::uint64_t{holds(a, b)} << b;
  }

  bool operator()(std::size_t a, std::size_t b) const { return ((rows_[a] >> b) & 1U) != 0; }
  Relation operator|(Relation other) const {
    for (std::size_t a = 0; a < rows_.size(); ++a) other.rows_[a] |= rows_[a];
    return other;
  }
  Relation operator&(Relation other) const {
    for (std::size_t a = 0; a < rows_.size(); ++a) other.rows_[a] &= rows_[a];
    return other;
  }
  /// Composition.
  Relation operator*(const Relation& other) const {
    Relation result = *this;
    for (std::size_t a = 0; a < rows_.size(); ++a) {
      result.rows_[a] = 0;
      for (std::uint64_t rest = rows_[a]; rest != 0; rest &= rest - 1)
        result.rows_[a] |= other.rows_[static_cast<std::size_t>(std::countr_zero(rest))];
    }
    return result;
  }
  [[nodiscard]] Relation optional() const {
    Relation result = *this;
    for (std::size_t a = 0; a < rows_.size(); ++a) result.rows_[a] |= std::uint64_t{1} << a;
    return result;
  }
  [[nodiscard]] Relation plus() const {
    Relation result = *this;
    for (std::size_t via = 0; via < rows_.size(); ++via)
      for (std::size_t a = 0; a < rows_.size(); ++a)
        if (result(a, via)) result.rows_[a] |= result.rows_[via];
    return result;
  }
  [[nodiscard]] bool empty() const { return std::ranges::count(rows_, 0U) == std::ssize(rows_); }
  [[nodiscard]] bool irreflexive() const {
    for (std::size_t a = 0; a < rows_.size(); ++a)
      if ((*this)(a, a)) return false;
    return true;
  }

private:
  std::vector<std::uint64_t> rows_;
};

struct Node {
  Execution::Place place;
  const PlainGraph::Event* event;
  char kind; ///< R, W or F
  std::string_view order;
};

/// The axioms for a complete graph with a fixed rf, for any mo.
class Axioms {
public:
  Axioms(const PlainGraph& graph, Model model) : graph_(graph), model_(model), nodes_(nodes_of(graph)) {}

  /// Coherence, atomicity and the SC axiom. No thin air holds by construction.
  [[nodiscard]] bool consistent() const {
    const Relation mo = pairs([](const Node& a, const Node& b) {
                          return a.kind == 'W' && b.kind == 'W' && a.event->rank < b.event->rank;
                        }) &
                        loc_;
    const Relation rb = pairs([&](const Node& a, const Node& b) {
                          return a.kind == 'R' && b.kind == 'W' && rank_read(a) < b.event->rank;
                        }) &
                        loc_;
    const Relation eco = (rf_ | mo | rb).plus();
    if (!(hb_ * eco.optional()).irreflexive() || !(rmw_ & (rb * mo)).empty()) return false;
    const Relation scb = sb_ | (sb_elsewhere_ * hb_ * sb_elsewhere_) | (hb_ & loc_) | mo | rb;
    const Relation psc_base =
        (sc_ | (sc_fences_ * hb_.optional())) * scb * (sc_ | (hb_.optional() * sc_fences_));
    const Relation psc_fences = sc_fences_ * (hb_ | (hb_ * eco * hb_)) * sc_fences_;
    return (psc_base | psc_fences).plus().irreflexive();
  }

  [[nodiscard]] bool racy() const {
    const Relation unordered(
        nodes_.size(), [&](std::size_t a, std::size_t b) { return a != b && !hb_(a, b) && !hb_(b, a); });
    return !(unordered & loc_ & pairs([](const Node& a, const Node& b) {
               return a.order == "nonatomic" && (a.kind == 'W' || b.kind == 'W');
             })).empty();
  }

private:
  static std::vector<Node> nodes_of(const PlainGraph& graph) {
    std::vector<Node> nodes;
    for (std::size_t thread = 0; thread < graph.events.size(); ++thread)
      for (std::size_t index = 0; index < graph.events[thread].size(); ++index) {
        const PlainGraph::Event& event = graph.events[thread][index];
        const Step& step = *event.step;
        if (step.kind == Step::Kind::Choose) continue;
        if (step.reads())
          nodes.push_back({{thread, index},
                           &event,
                           'R',
                           step.is_update() && !event.written ? step.failure_order : step.order});
        if (event.written || !step.reads())
          nodes.push_back({{thread, index}, &event, event.written ? 'W' : 'F', step.order});
      }
    if (nodes.size() > Relation::kMostEvents) throw LimitReached("too many events for the RC11 reference");
    return nodes;
  }

  template <class Holds> [[nodiscard]] Relation pairs(Holds holds) const {
    return {nodes_.size(), [&](std::size_t a, std::size_t b) { return holds(nodes_[a], nodes_[b]); }};
  }
  /// The identity on the events of these kinds and orders.
  [[nodiscard]] Relation only(std::string_view kinds, std::string_view orders) const {
    return pairs([&](const Node& a, const Node& b) {
      return &a == &b && kinds.find(a.kind) != std::string_view::npos &&
             orders.find(a.order) != std::string_view::npos;
    });
  }
  [[nodiscard]] std::uint32_t rank_read(const Node& read) const {
    const auto& source = read.event->source;
    return source ? graph_.events[source->thread][source->index].rank : 0;
  }

  [[nodiscard]] Relation happens_before() const {
    constexpr std::string_view kAtomic = "relaxed acquire release acq_rel seq_cst";
    const Relation heads = only("W", kAtomic);
    const Relation rs =
        (model_ == Model::Rc11 ? (sb_ & loc_).optional() * heads : heads) * (rf_ * rmw_).plus().optional();
    const Relation sw = only("WF", "release acq_rel seq_cst") * (only("F", kAtomic) * sb_).optional() *
                        only("W", "nonatomic relaxed acquire release acq_rel seq_cst") * rs * rf_ *
                        only("R", kAtomic) * (sb_ * only("F", kAtomic)).optional() *
                        only("RF", "acquire acq_rel seq_cst");
    return (sb_ | sw).plus();
  }

  const PlainGraph& graph_;
  Model model_;
  std::vector<Node> nodes_;
  Relation sb_ =
      pairs([](const Node& a, const Node& b) { return a.place.thread == b.place.thread && &a < &b; });
  Relation loc_ = pairs([](const Node& a, const Node& b) {
    return a.kind != 'F' && a.event->step->location == b.event->step->location;
  });
  Relation sb_elsewhere_{nodes_.size(),
                         [this](std::size_t a, std::size_t b) { return sb_(a, b) && !loc_(a, b); }};
  Relation rf_ = pairs([](const Node& a, const Node& b) {
    return a.kind == 'W' && b.kind == 'R' && b.event->source == a.place;
  });
  Relation rmw_ = pairs([](const Node& a, const Node& b) { return a.event == b.event && &a < &b; });
  Relation sc_ = only("RWF", "seq_cst");
  Relation sc_fences_ = only("F", "seq_cst");
  Relation hb_ = happens_before();
};

using WritesByLocation = std::map<std::string, std::vector<Execution::Place>>;

WritesByLocation writes_of(const PlainGraph& graph) {
  WritesByLocation writes;
  for (std::size_t thread = 0; thread < graph.events.size(); ++thread)
    for (std::size_t index = 0; index < graph.events[thread].size(); ++index)
      if (const PlainGraph::Event& event = graph.events[thread][index]; event.written)
        writes[event.step->location].push_back({thread, index});
  return writes;
}

void try_every_mo(const Threads& threads, PlainGraph graph, Model model, Rc11Graphs& result) {
  const Axioms axioms(graph, model);
  WritesByLocation orders = writes_of(graph);
  // Coherence would reject any order of one thread's writes but their own, so only threads are permuted.
  const auto by_thread = [](Execution::Place a, Execution::Place b) { return a.thread < b.thread; };
  const WritesByLocation in_program_order = orders;
  do {
    for (const auto& [location, order] : orders) {
      auto write = in_program_order.at(location).begin();
      for (std::size_t thread = 0; thread < threads.size(); ++thread)
        for (std::size_t rank = 1; rank <= order.size(); ++rank)
          if (order[rank - 1].thread == thread)
            graph.events[thread][write++->index].rank = static_cast<std::uint32_t>(rank);
    }
    if (!axioms.consistent()) continue;
    result.graphs.push_back(graph.signature(threads));
    result.racy |= axioms.racy();
  } while (std::ranges::any_of(orders, [&](auto& each) {
    return std::next_permutation(each.second.begin(), each.second.end(), by_thread);
  }));
}

} // namespace

Rc11Graphs rc11_graphs(const std::string& program, Model model) {
  constexpr std::size_t kMostPartialGraphs = 20'000;
  Threads threads(program);
  Rc11Graphs result;
  std::unordered_set<std::string> seen;
  std::vector<PlainGraph> complete;
  for (std::vector<PlainGraph> open{PlainGraph(threads.size())}; !open.empty();) {
    if (seen.size() > kMostPartialGraphs) throw LimitReached("too many graphs for the RC11 reference");
    const PlainGraph graph = std::move(open.back());
    open.pop_back();
    WritesByLocation writes = writes_of(graph);
    bool ended = true;
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      const Step& step = threads.next(thread, graph.results[thread]);
      ended &= step.kind == Step::Kind::End;
      std::vector<std::optional<Execution::Place>> sources(step.is_event() ? 1 : 0);
      if (step.reads())
        sources.insert(sources.end(), writes[step.location].begin(), writes[step.location].end());
      for (const std::optional<Execution::Place>& source : sources) {
        if (step.reads() && step.waits_on(graph.value(threads, step.location, source))) continue;
        for (const Number chosen : step.values) {
          PlainGraph next = graph;
          next.add(threads, thread, step, source, chosen);
          if (seen.insert(next.key()).second) open.push_back(std::move(next));
        }
      }
    }
    if (ended) complete.push_back(graph);
  }
  for (const PlainGraph& graph : complete) try_every_mo(threads, graph, model, result);
  std::ranges::sort(result.graphs);
  return result;
}

} // namespace tracecount::reference
