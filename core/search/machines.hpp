// Which interleaving machine has a program's executions under its model and equivalence.
#pragma once

#include "core/models/equivalences.hpp"
#include "core/models/model.hpp"
#include "core/search/buffers/buffer_machine.hpp"
#include "core/search/preemptions/bounded_machine.hpp"
#include "core/search/reads_from/reads_from_machine.hpp"
#include "core/search/sc/sc_machine.hpp"
#include "core/search/views/view_machine.hpp"

namespace tracecount {

/// What the code alone allows.
inline MachineKind machine_for(const Executable& executable) {
  if (const std::optional<MachineKind> own = *equivalence_of(executable).machine) return *own;
  return is_surely_robust(executable) || is_robust_if_defined(executable)
             ? MachineKind::Interleavings
             : *model_kind(executable.model).value().machine;
}

/// Most programs turn out to be robust, and states merge best among interleavings.
inline MachineKind assumed_machine(const Executable& executable) {
  const Bytecode& program = executable.program;
  return program.assumptions.is_robust && !program.preemptions ? MachineKind::Interleavings
                                                               : machine_for(executable);
}

/// Calls `use.template operator()<M>()` with the machine of that kind.
template <class Use> auto with_machine(MachineKind kind, Use use) {
  switch (kind) {
  case MachineKind::OneBuffer:
  case MachineKind::BuffersPerCell: return use.template operator()<BufferMachine>();
  case MachineKind::Views: return use.template operator()<ViewMachine>();
  case MachineKind::ReadsFrom: return use.template operator()<ReadsFromMachine>();
  case MachineKind::Bounded: return use.template operator()<BoundedMachine>();
  case MachineKind::Interleavings: break;
  }
  return use.template operator()<ScMachine>();
}

} // namespace tracecount
