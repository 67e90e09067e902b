// A memory model is a consistency check that D(P) is generic over. It must meet TruSt's conditions: no
// cycles in po ∪ rf, consistency of every prefix, and an event added last in mo is always consistent.
#pragma once

#include "core/graph/graph.hpp"
#include "core/machine/executable.hpp"

#include <memory>

namespace tracecount {

class MemoryModel {
public:
  MemoryModel() = default;
  MemoryModel(const MemoryModel&) = delete;
  MemoryModel& operator=(const MemoryModel&) = delete;
  virtual ~MemoryModel() = default;

  /// The earliest write in mo that `access` may read from or directly follow. `access` is the next event of
  /// its thread, or a read that is being revisited.
  virtual EventId floor(const Graph& graph, const Event& access) = 0;

  /// False if a choice from the floor on may still be inconsistent, so that `consistent` must be asked.
  [[nodiscard]] virtual bool floor_decides() const { return true; }
  virtual bool consistent(const Graph& /*graph*/) { return true; }

  [[nodiscard]] virtual bool has_races() const { return false; }
  /// An access that is in a data race with `access`, or None.
  virtual EventId race_with(const Graph& /*graph*/, EventId /*access*/) { return EventId::None; }
};

std::unique_ptr<MemoryModel> make_sc_model();
std::unique_ptr<MemoryModel> make_tso_model();
std::unique_ptr<MemoryModel> make_pso_model();
std::unique_ptr<MemoryModel> make_rc11_model(const Bytecode& program);

inline std::unique_ptr<MemoryModel> make_model(const Executable& executable) {
  switch (executable.model) {
  case Model::Tso: return make_tso_model();
  case Model::Pso: return make_pso_model();
  case Model::Rc11: return make_rc11_model(executable.program);
  case Model::Sc: break;
  }
  return make_sc_model();
}

} // namespace tracecount
