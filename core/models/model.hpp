// A memory model is a consistency check that D(P) is generic over. It must meet TruSt's conditions: no
// cycles in po ∪ rf, consistency of every prefix, and an event added last in mo is always consistent.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/graph/graph.hpp"
#include "core/models/cycles.hpp"
#include "core/models/machine_kind.hpp"
#include "core/support/table.hpp"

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

  /// Why a coherent graph would be inconsistent with that order in place of its own mo.
  virtual std::optional<CycleReasons> find_cycle(const Graph& graph, const WriteOrder& order) = 0;
};

struct ModelKind {
  Required<std::string_view> name; ///< checkpoints and saved trees store it
  Required<MachineKind> machine;   ///< whose runs are its executions
  Required<std::unique_ptr<MemoryModel> (*)(const Bytecode&)> make;
};

/// The table of models, in models.cpp.
std::optional<ModelKind> model_kind(Model model);
std::string_view name_of(Model model);

} // namespace tracecount
