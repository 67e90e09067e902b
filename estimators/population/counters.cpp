#include "estimators/population/counters.hpp"

namespace tracecount {
namespace {

/// The registers that are computed from the open ones, and those themselves.
IdVector<Register, std::uint8_t> reached_from(std::vector<Register> open,
                                              const IdVector<Register, std::vector<Register>>& results) {
  IdVector<Register, std::uint8_t> reached(results.size());
  while (!open.empty()) {
    const Register next = open.back();
    open.pop_back();
    if (std::exchange(reached[next], 1) == 0)
      open.insert(open.end(), results[next].begin(), results[next].end());
  }
  return reached;
}

} // namespace

IdVector<Register, std::uint8_t> counters_in(const Bytecode& program, const Function& function) {
  IdVector<Register, std::vector<Register>> results(function.registers);
  std::vector<Register> given;
  std::vector<Register> sums;
  for (std::size_t index = 0; index < function.parameters; ++index) given.push_back(make_id<Register>(index));
  for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
    const Instruction& instruction = program.code[pc];
    if (instruction.result == Register::None) continue;
    if (!is_one_of(instruction.op, Op::Move, Op::Add, Op::Sub, Op::ZeroExtend))
      given.push_back(instruction.result);
    if (is_one_of(instruction.op, Op::Add, Op::Sub)) sums.push_back(instruction.result);
    instruction.for_each_input([&](Register input) { results[input].push_back(instruction.result); });
  }
  IdVector<Register, std::uint8_t> counters = reached_from(std::move(sums), results);
  const IdVector<Register, std::uint8_t> others = reached_from(std::move(given), results);
  std::ranges::transform(counters, others, counters.begin(), std::greater());
  return counters;
}

} // namespace tracecount
