#include "core/automaton/native/local_code.hpp"

#include "core/program/address.hpp"

#include <algorithm>
#include <set>

namespace tracecount {

LocalCode::LocalCode(const Bytecode& program)
    : program_(program), functions_(program.code.size()), is_impure_(program.functions.size()) {
  IdVector<FunctionId, std::vector<FunctionId>> callers(program.functions.size());
  std::vector<FunctionId> impure;
  for (FunctionId id{}; program.functions.has(id); id = make_id<FunctionId>(raw(id) + 1)) {
    const Function& function = program.functions[id];
    bool is_pure = function.entry != function.end;
    for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
      const Instruction& instruction = program.code[pc];
      functions_[pc] = id;
      if (!is_local(pc))
        is_pure &= instruction.op == Op::Return && instruction.arguments.empty();
      else if (instruction.op == Op::Call)
        callers[function_named_by(program, instruction.a).value()].push_back(id);
    }
    if (!is_pure) impure.push_back(id);
  }
  while (!impure.empty()) {
    const FunctionId function = impure.back();
    impure.pop_back();
    if (is_impure_[raw(function)]) continue;
    is_impure_[raw(function)] = true;
    impure.insert(impure.end(), callers[function].begin(), callers[function].end());
  }
}

const Global* LocalCode::constant_read_by(const Instruction& instruction) const {
  if (instruction.op != Op::Load || instruction.region == Region::Escaped) return nullptr;
  const Global& global = program_.globals[make_id<GlobalId>(raw(instruction.region) - 1)];
  return global.region == instruction.region && global.read_only && global.unsupported.empty() ? &global
                                                                                               : nullptr;
}

bool LocalCode::is_local(Pc pc) const {
  const Instruction& instruction = program_.code[pc];
  if (instruction.op == Op::Call) {
    const std::optional<FunctionId> callee = function_named_by(program_, instruction.a);
    return callee && is_pure(*callee);
  }
  return is_arithmetic(instruction.op) || constant_read_by(instruction) != nullptr ||
         is_one_of(instruction.op, Op::Nop, Op::NewArray, Op::Cell, Op::SetCell, Op::Entry, Op::Jump,
                   Op::JumpUnless, Op::Assume, Op::Assert, Op::CheckDivision, Op::CheckIndex, Op::Check,
                   Op::LoopEnter, Op::LoopRound, Op::Refuse);
}

std::vector<Pc> LocalCode::reached_from(Pc start) const {
  std::vector<Pc> reached{start};
  std::set<Pc> seen{start};
  const auto reach = [&](Pc pc) {
    if (seen.insert(pc).second) reached.push_back(pc);
  };
  for (std::size_t done = 0; done < reached.size();) {
    const Pc pc = reached[done++];
    if (!is_local(pc)) continue;
    const Instruction& instruction = program_.code[pc];
    if (instruction.op != Op::Jump) reach(after(pc));
    if (is_one_of(instruction.op, Op::Jump, Op::JumpUnless)) reach(instruction.target);
  }
  return reached;
}

LocalCode::Stretch LocalCode::stretch_from(Pc start) const {
  std::vector<Pc> reached = reached_from(start);
  std::ranges::sort(reached);
  Stretch stretch;
  for (const Pc pc : reached) (is_local(pc) ? stretch.inside : stretch.exits).push_back(pc);
  return stretch;
}

bool LocalCode::is_entry(Pc pc) const {
  return is_one_of(program_.code[pc].op, Op::Call, Op::LoopRound) && is_local(pc);
}

std::optional<Pc> LocalCode::entry_ahead_of(Pc start) const {
  for (const Pc pc : reached_from(start))
    if (is_entry(pc)) return pc;
  return std::nullopt;
}

} // namespace tracecount
