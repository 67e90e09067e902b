#include "core/program/analyses/reachable.hpp"

#include <utility>

namespace tracecount {

std::vector<const Instruction*> reachable_events(const Bytecode& program) {
  std::vector<const Instruction*> events;
  IdVector<Pc, std::uint8_t> is_reached(program.code.size());
  std::vector<Pc> open;
  for (const Function& function : program.functions)
    if (function.entry != function.end) open.push_back(function.entry);
  while (!open.empty()) {
    const Pc pc = open.back();
    open.pop_back();
    if (!program.code.has(pc) || std::exchange(is_reached[pc], 1) != 0) continue;
    const Instruction& each = program.code[pc];
    if (is_event(each.op)) events.push_back(&each);
    const bool is_decided = each.op == Op::JumpUnless && each.a.is_constant();
    if (each.op == Op::Jump || (each.op == Op::JumpUnless && !(is_decided && each.a.value != 0)))
      open.push_back(each.target);
    if (!is_one_of(each.op, Op::Jump, Op::Return) && !(is_decided && each.a.value == 0))
      open.push_back(after(pc));
  }
  return events;
}

} // namespace tracecount
