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

/// For executions, as far as the code alone allows.
inline MachineKind machine_of_model(const Executable& executable) {
  return is_surely_robust(executable) || is_robust_if_defined(executable)
             ? MachineKind::Interleavings
             : *model_kind(executable.model).value().machine;
}

inline MachineKind machine_for(const Executable& executable) {
  return (*equivalence_of(executable).machine).value_or(machine_of_model(executable));
}

/// Most programs turn out to be robust, and states merge best among interleavings. They merge least on the
/// machine of an equivalence.
inline MachineKind assumed_machine(const Executable& executable) {
  const Assumptions& assumed = executable.program.assumptions;
  if (executable.program.preemptions) return machine_for(executable);
  if (assumed.is_robust) return MachineKind::Interleavings;
  return assumed.meets_classes_once && executable.model != Model::Sc ? machine_of_model(executable)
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
