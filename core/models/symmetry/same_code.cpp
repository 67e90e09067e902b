#include "core/models/symmetry/same_code.hpp"

#include "core/program/address.hpp"

#include <set>
#include <span>

namespace tracecount {
namespace {

std::span<const Instruction> body_of(const Bytecode& program, FunctionId id) {
  const Function& function = program.functions[id];
  return {program.code.data() + raw(function.entry), raw(function.end) - raw(function.entry)};
}

/// All but its place, and the words of its failure.
std::string meaning_of(Instruction instruction, const Function& function) {
  if (instruction.target >= function.entry && instruction.target <= function.end &&
      is_one_of(instruction.op, Op::Jump, Op::JumpUnless, Op::LoopEnter, Op::SpinEnd))
    instruction.target = make_id<Pc>(raw(instruction.target) - raw(function.entry));
  instruction.where = {};
  instruction.text = {};
  return encode(instruction);
}

/// To pass it on to a function that does not use it is no use.
bool uses_parameter(const Bytecode& program, FunctionId function, Register parameter) {
  using Use = std::pair<FunctionId, Register>;
  std::set<Use> seen{{function, parameter}};
  for (std::vector<Use> open(seen.begin(), seen.end()); !open.empty();) {
    const Use use = open.back();
    open.pop_back();
    for (const Instruction& each : body_of(program, use.first)) {
      const std::optional<FunctionId> callee =
          each.op == Op::Call ? function_named_by(program, each.a) : std::nullopt;
      bool is_input = false;
      each.for_each_input([&](Register input) { is_input |= input == use.second; });
      if (is_input && !callee) return true;
      for (std::size_t index = 0; is_input && index < each.arguments.size(); ++index)
        if (const Use passed{*callee, make_id<Register>(index)};
            each.arguments[index].reg == use.second && seen.insert(passed).second)
          open.push_back(passed);
    }
  }
  return false;
}

} // namespace

bool start_alike(const Bytecode& program, const StartingThread& one, const StartingThread& other) {
  const auto meaning_in = [&](const StartingThread& thread) {
    return [&](const Instruction& each) { return meaning_of(each, program.functions[thread.function]); };
  };
  if (one.arguments.size() != other.arguments.size()) return false;
  if (one.function != other.function &&
      !std::ranges::equal(body_of(program, one.function), body_of(program, other.function), {},
                          meaning_in(one), meaning_in(other)))
    return false;
  for (std::size_t index = 0; index < one.arguments.size(); ++index)
    if (one.arguments[index] != other.arguments[index] &&
        uses_parameter(program, one.function, make_id<Register>(index)))
      return false;
  return true;
}

bool never_writes(const Bytecode& program, FunctionId function) {
  std::set<FunctionId> seen{function};
  for (std::vector<FunctionId> open{function}; !open.empty();) {
    const FunctionId caller = open.back();
    open.pop_back();
    for (const Instruction& each : body_of(program, caller)) {
      if (is_one_of(each.op, Op::Store, Op::Update, Op::Announce, Op::Free)) return false;
      if (each.op != Op::Call) continue;
      const std::optional<FunctionId> callee = function_named_by(program, each.a);
      if (!callee) return false;
      if (seen.insert(*callee).second) open.push_back(*callee);
    }
  }
  return true;
}

} // namespace tracecount
