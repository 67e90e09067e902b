#include "core/program/analyses/handovers.hpp"

#include "core/program/analyses/reachable.hpp"

namespace tracecount {

bool may_hand_over_weakly(const Bytecode& program) {
  bool is_written = false;
  bool is_read_weakly = false;
  for (const Instruction* event : reachable_events(program)) {
    const Instruction& each = *event;
    if (!is_one_of(each.op, Op::Load, Op::Store, Op::Update) || each.order == MemoryOrder::NonAtomic)
      continue;
    if (each.op != Op::Load && !each.b.is_constant()) {
      if (!releases(each.order)) return true;
      is_written = true;
    }
    const bool always_acquires =
        acquires(each.order) && (each.atomic != Atomic::CompareExchange || acquires(each.failure_order));
    is_read_weakly |= each.result != Register::None && !always_acquires;
  }
  return is_written && is_read_weakly;
}

} // namespace tracecount
