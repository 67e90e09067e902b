#include "core/automaton/rounds/spin_sites.hpp"

#include <set>
#include <utility>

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

/// The registers that may hold the time on the thread's own clock, or a deadline made of it. No round
/// compares them: without an idle round the clock is behind, and so are all later deadlines, which nothing
/// can tell.
std::set<Register> times_in(const Bytecode& program, const Function& function) {
  std::set<Register> times;
  for (bool grew = true; std::exchange(grew, false);)
    for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
      const Instruction& each = program.code[pc];
      const bool is_look = each.op == Op::Note && each.a.is_constant() && each.a.value == kOwnClock;
      const bool converts = (each.op >= Op::Move && each.op <= Op::URem) &&
                            (times.contains(each.a.reg) || times.contains(each.b.reg));
      const bool picks = each.op == Op::Select && (times.contains(each.b.reg) || times.contains(each.c.reg));
      if ((is_look || converts || picks) && each.result != Register::None)
        grew |= times.insert(each.result).second;
    }
  return times;
}

} // namespace

std::map<Pc, SpinSite> find_spin_sites(const Bytecode& program,
                                       const IdVector<Pc, std::vector<Register>>& live) {
  std::map<Pc, SpinSite> sites;
  for (const Function& function : program.functions) {
    if (!function.has_spin_loops) continue;
    const std::set<Register> times = times_in(program, function);
    for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
      if (program.code[pc].op != Op::SpinBegin) continue;
      SpinSite& site = sites[pc] = {live[pc], blind_events_from(program, after(pc))};
      std::erase(site.variables, program.code[pc].c.reg); // a run with fewer rounds is within the bound too
      std::erase_if(site.variables, [&](Register reg) { return times.contains(reg); });
    }
  }
  return sites;
}

} // namespace tracecount
