#include "core/program/spin_sites.hpp"

#include <set>

namespace tracecount {
namespace {

/// Follows the code from `pc` for as long as it is straight, and no address depends on a value read on the
/// way.
std::size_t blind_events_from(const Bytecode& program, Pc pc) {
  std::set<Register> read; // or computed from what was
  std::set<Pc> seen;
  std::size_t events = 0;
  while (seen.insert(pc).second) {
    const Instruction& each = program.code[pc];
    bool depends = false;
    each.for_each_input([&](Register reg) { depends |= read.contains(reg); });
    if (is_one_of(each.op, Op::Load, Op::Store, Op::CheckAlive)) {
      if (read.contains(each.a.reg)) break;
      if (each.op != Op::CheckAlive) ++events;
    } else if (!is_arithmetic(each.op) && !is_one_of(each.op, Op::Nop, Op::Jump, Op::LoopRound)) {
      break;
    }
    if (each.result != Register::None && (depends || each.op == Op::Load)) read.insert(each.result);
    pc = each.op == Op::Jump ? each.target : after(pc);
  }
  return events;
}

} // namespace

std::map<Pc, SpinSite> find_spin_sites(const Bytecode& program,
                                       const IdVector<Pc, std::vector<Register>>& live) {
  std::map<Pc, SpinSite> sites;
  for (Pc pc{}; program.code.has(pc); pc = after(pc)) {
    if (program.code[pc].op != Op::SpinBegin) continue;
    SpinSite& site = sites[pc] = {live[pc], blind_events_from(program, after(pc))};
    std::erase(site.variables, program.code[pc].c.reg); // a run with fewer rounds is within the bound too
  }
  return sites;
}

} // namespace tracecount
