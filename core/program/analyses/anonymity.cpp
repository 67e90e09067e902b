#include "core/program/analyses/anonymity.hpp"

#include "core/program/address.hpp"

#include <algorithm>
#include <set>
#include <span>
#include <utility>

namespace tracecount {
namespace {

std::span<const Instruction> code_of(const Bytecode& program, const Function& function) {
  return {program.code.data() + raw(function.entry), program.code.data() + raw(function.end)};
}

/// Adds the functions that a call or a spawn may start.
void add_targets(const Bytecode& program, const Instruction& instruction, std::set<FunctionId>& functions) {
  if (const std::optional<FunctionId> named = function_named_by(program, instruction.a)) {
    functions.insert(*named);
    return;
  }
  for (FunctionId each{}; program.functions.has(each); each = make_id<FunctionId>(raw(each) + 1))
    if (program.functions[each].address_taken) functions.insert(each);
}

/// Of these functions, and of all that they may call.
std::vector<const Instruction*> reachable_code(const Bytecode& program, std::set<FunctionId> open) {
  std::vector<const Instruction*> code;
  for (std::set<FunctionId> done; !open.empty();)
    if (const FunctionId next = open.extract(open.begin()).value(); done.insert(next).second)
      for (const Instruction& instruction : code_of(program, program.functions[next])) {
        code.push_back(&instruction);
        if (instruction.op == Op::Call) add_targets(program, instruction, open);
      }
  return code;
}

/// The registers that only ever point into blocks whose address stays in the frame that allocated them. Such
/// a register is set by allocations and from its like, and it is only compared, copied to its like or
/// followed.
IdVector<Register, std::uint8_t> confined_pointers(const Bytecode& program, const Function& function) {
  IdVector<Register, std::uint8_t> confined(function.registers);
  std::fill(confined.begin() + function.parameters, confined.end(), 1);
  for (bool shrank = true; std::exchange(shrank, false);) {
    const auto holds = [&](Register reg) { return reg != Register::None && confined[reg] != 0; };
    const auto drop = [&](Register reg) {
      if (reg != Register::None) shrank |= std::exchange(confined[reg], 0) != 0;
    };
    for (const Instruction& each : code_of(program, function)) {
      const bool copies = is_one_of(each.op, Op::Move, Op::Offset);
      if (each.op != Op::Allocate && !(copies && holds(each.a.reg))) drop(each.result);
      if (is_one_of(each.op, Op::Nop, Op::Eq, Op::Ne, Op::ULt, Op::ULe, Op::SpinBegin)) continue;
      const bool follows = is_one_of(each.op, Op::Load, Op::Store, Op::Announce, Op::CheckAlive, Op::Free);
      if (!follows && !(copies && holds(each.result))) drop(each.a.reg);
      for (const Operand& operand : {each.b, each.c}) drop(operand.reg);
      for (const Operand& operand : each.arguments) drop(operand.reg);
    }
  }
  return confined;
}

} // namespace

std::optional<Anonymity> Anonymity::of(const Bytecode& program) {
  std::set<FunctionId> starts;
  for (const Instruction& instruction : program.code)
    if (instruction.op == Op::Spawn) add_targets(program, instruction, starts);
  if (program.threads.size() != 1 || starts.empty()) return std::nullopt;
  std::set<Region> written_by_others{Region::Escaped};
  for (const Instruction* instruction : reachable_code(program, starts)) {
    if (is_one_of(instruction->op, Op::Join, Op::JoinAll)) return std::nullopt;
    if (is_one_of(instruction->op, Op::Store, Op::Update)) written_by_others.insert(instruction->region);
  }

  Anonymity facts;
  facts.is_nameless_.resize(program.functions.size());
  for (const FunctionId start : starts)
    facts.is_nameless_[start] =
        std::ranges::none_of(reachable_code(program, {start}),
                             [](const Instruction* each) {
                               return is_one_of(each->op, Op::Self, Op::Spawn, Op::Allocate, Op::ThreadLocal);
                             })
            ? 1
            : 0;
  if (std::ranges::count(facts.is_nameless_, 1) == 0) return std::nullopt;

  facts.is_own_read_.resize(program.code.size());
  for (const Function& function : program.functions) {
    const IdVector<Register, std::uint8_t> confined = confined_pointers(program, function);
    for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
      const Instruction& each = program.code[pc];
      const bool is_local = !each.a.is_constant() && confined[each.a.reg] != 0;
      if ((each.op == Op::Load && (is_local || !written_by_others.contains(each.region))) ||
          (each.op == Op::CheckAlive && is_local))
        facts.is_own_read_[pc] = 1;
    }
  }
  return facts;
}

} // namespace tracecount
