#include "core/program/analyses/write_reach.hpp"

#include "core/program/address.hpp"

#include <utility>

namespace tracecount {

IdVector<Pc, RegionSet> regions_written_from(const Bytecode& program) {
  IdVector<Pc, RegionSet> written(program.code.size() + 1);
  RegionSet through_pointers;
  const auto written_by = [&](const Operand& callee) {
    const std::optional<FunctionId> named = function_named_by(program, callee);
    return named ? written[program.functions[*named].entry] : through_pointers;
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Function& function : program.functions)
      if (function.address_taken) through_pointers |= written[function.entry];
    for (std::size_t index = program.code.size(); index-- > 0;) {
      const auto pc = make_id<Pc>(index);
      const Instruction& instruction = program.code[pc];
      const Op op = instruction.op;
      RegionSet regions = written[pc];
      if (is_one_of(op, Op::Store, Op::Update)) regions.set(bit_of(instruction.region));
      if (is_one_of(op, Op::Announce, Op::Free)) regions.set(bit_of(Region::Escaped));
      if (is_one_of(op, Op::Call, Op::Spawn)) regions |= written_by(instruction.a);
      if (is_one_of(op, Op::Jump, Op::JumpUnless)) regions |= written[instruction.target];
      if (!is_one_of(op, Op::Jump, Op::Return, Op::EndThread, Op::Exit)) regions |= written[after(pc)];
      grew |= std::exchange(written[pc], regions) != regions;
    }
  }
  return written;
}

} // namespace tracecount
