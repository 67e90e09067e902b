#include "core/program/analyses/well_formed.hpp"

#include "core/program/values/pairs.hpp"

#include <algorithm>
#include <utility>

namespace tracecount {
namespace {

bool names_what_is_there(const Instruction& instruction, const Function& function, const Bytecode& program) {
  bool has_registers = instruction.result == Register::None || raw(instruction.result) < function.registers;
  instruction.for_each_input([&](Register input) { has_registers &= raw(input) < function.registers; });
  const bool jumps = is_one_of(instruction.op, Op::Jump, Op::JumpUnless, Op::LoopEnter, Op::SpinEnd);
  const SourceLine& where = instruction.where;
  return has_registers &&
         (!jumps || (instruction.target >= function.entry && instruction.target < function.end)) &&
         (instruction.op != Op::SpinEnd || program.code[instruction.target].op == Op::SpinBegin) &&
         (instruction.text == TextId{} || program.texts.has(instruction.text)) &&
         program.files.has(where.file) &&
         (where.detail == DetailId::None || program.details.has(where.detail)) &&
         raw(instruction.region) <= program.globals.size() && instruction.atomic <= Atomic::OnPair &&
         std::max(instruction.order, instruction.failure_order) <= MemoryOrder::SeqCst &&
         instruction.bits <= kPairBits;
}

bool is_whole(const Function& function, const Bytecode& program) {
  if (function.entry == function.end) return raw(function.end) <= program.code.size();
  if (function.entry > function.end || raw(function.end) > program.code.size() ||
      function.parameters > function.registers ||
      program.code[make_id<Pc>(raw(function.end) - 1)].op != Op::Return)
    return false;
  const auto fits = [&](const LocalArray& array) {
    return raw(array.handle) + array.size < function.registers;
  };
  return std::ranges::all_of(function.arrays, fits) &&
         std::all_of(program.code.data() + raw(function.entry), program.code.data() + raw(function.end),
                     [&](const Instruction& each) { return names_what_is_there(each, function, program); });
}

} // namespace

bool is_well_formed(const Bytecode& program) {
  const auto is_type = [&](TypeId type) { return type == TypeId::Unknown || program.types.has(type); };
  const auto has_types = [&](const SourceType& type) {
    return is_type(type.element) && std::ranges::all_of(type.members, is_type, &SourceType::Member::type);
  };
  const auto can_start = [&](const StartingThread& thread) {
    return program.functions.has(thread.function) &&
           program.functions[thread.function].entry != program.functions[thread.function].end;
  };
  std::vector<std::pair<Pc, Pc>> bodies;
  for (const Function& function : program.functions) {
    if (!is_whole(function, program)) return false;
    if (function.entry != function.end) bodies.emplace_back(function.entry, function.end);
  }
  std::ranges::sort(bodies);
  Pc covered{};
  for (const auto& [entry, end] : bodies)
    if (std::exchange(covered, end) != entry) return false;
  return covered == program.code.next_id() && !program.files.empty() &&
         program.assumptions.is_well_formed() && std::ranges::all_of(program.threads, can_start) &&
         std::ranges::all_of(program.types, has_types) &&
         std::ranges::all_of(program.globals, is_type, &Global::type) &&
         std::ranges::all_of(
             program.globals, [&](Region region) { return raw(region) <= program.globals.size(); },
             &Global::region) &&
         std::ranges::is_sorted(program.globals, {}, &Global::address) &&
         std::ranges::all_of(program.allocation_sites, is_type, &AllocationSite::type);
}

} // namespace tracecount
