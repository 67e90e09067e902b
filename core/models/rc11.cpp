// RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017). Of its four axioms, D(P) itself keeps two: po ∪
// rf has no cycle, and updates are atomic. Coherence is the floor here, and the SC axiom is in psc.hpp.
#include "core/models/model.hpp"
#include "core/models/psc.hpp"

namespace tracecount {
namespace {

class Rc11Model final : public MemoryModel {
public:
  Rc11Model(const Bytecode& program, Model model) : hb_(model) {
    bool weak = !program.allowed_races.empty();
    bool non_atomic = false;
    for (const Instruction& each : program.code) {
      if (each.op < Op::Load || each.op > Op::Fence) continue;
      const bool mutex = each.atomic == Atomic::Lock || each.atomic == Atomic::Unlock;
      const bool fails_weakly =
          each.atomic == Atomic::CompareExchange && each.failure_order != MemoryOrder::SeqCst;
      non_atomic |= each.order == MemoryOrder::NonAtomic;
      seq_cst_ |= each.order == MemoryOrder::SeqCst || each.failure_order == MemoryOrder::SeqCst;
      weak |= fails_weakly || (!mutex && each.op != Op::Fence && each.order != MemoryOrder::NonAtomic &&
                               each.order != MemoryOrder::SeqCst);
    }
    // With only seq_cst atomics and mutexes, a program has its SC executions or a race in one of them.
    if (!weak && (program.races_are_bugs || !non_atomic)) sc_ = model_kind(Model::Sc).value().make(program);
  }

  // Coherence: an access comes no earlier in mo than a write that happens before it, or that such a read saw.
  EventId floor(const Graph& graph, const Event& access) override {
    if (sc_) return sc_->floor(graph, access);
    EventId write = graph.latest(access.location);
    if (write == EventId::Init) return write;
    hb_.update(graph, access.previous);
    const Event& viewer = graph[access.previous];
    if (hb_.holds(graph[write], viewer)) return write;
    seen_.clear();
    for (EventId id = graph.last_read(access.location); id != EventId::None; id = graph[id].earlier_read)
      if (hb_.holds(graph[id], viewer)) seen_.push_back(graph[id].reads_from());
    while (!hb_.holds(graph[write], viewer) && std::ranges::find(seen_, write) == seen_.end())
      write = graph[write].overwrites();
    return write;
  }

  [[nodiscard]] bool floor_decides() const override { return sc_ || !seq_cst_; }
  bool consistent(const Graph& graph) override { return psc_.is_acyclic(graph); }
  std::optional<CycleReasons> find_cycle(const Graph& graph, const WriteOrder& order) override {
    return sc_ ? sc_->find_cycle(graph, order) : psc_.find_cycle(graph, order);
  }

private:
  bool seq_cst_ = false;
  std::unique_ptr<MemoryModel> sc_;
  HappensBefore hb_;
  PartialScOrder psc_{hb_};
  std::vector<EventId> seen_;
};

} // namespace

ModelKind rc11_model() {
  return {"rc11", MachineKind::Views, [](const Bytecode& program) -> std::unique_ptr<MemoryModel> {
            return std::make_unique<Rc11Model>(program, Model::Rc11);
          }};
}

ModelKind rc20_model() {
  return {"rc20", MachineKind::Views, [](const Bytecode& program) -> std::unique_ptr<MemoryModel> {
            return std::make_unique<Rc11Model>(program, Model::Rc20);
          }};
}

} // namespace tracecount
