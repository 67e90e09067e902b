// Each register is traced back from its uses to its definitions, so the work is the total length of all
// live ranges and not registers times instructions.
#include "core/program/analyses/liveness.hpp"

#include "core/support/backstop.hpp"
#include "tracecount/errors.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace tracecount {
namespace {

constexpr std::uint64_t kMostLivenessSteps = 100'000'000;

IdVector<Pc, std::vector<Pc>> predecessors_of_instructions(const Bytecode& program) {
  IdVector<Pc, std::vector<Pc>> predecessors(program.code.size());
  for (Pc pc{}; program.code.has(pc); pc = after(pc)) {
    const Op op = program.code[pc].op;
    if (op == Op::Jump || op == Op::JumpUnless) predecessors[program.code[pc].target].push_back(pc);
    if (op != Op::Jump && op != Op::Return && op != Op::EndThread && op != Op::Exit)
      predecessors[after(pc)].push_back(pc);
  }
  return predecessors;
}

} // namespace

IdVector<Pc, std::vector<Register>> live_registers(const Bytecode& program) {
  const auto predecessors = predecessors_of_instructions(program);
  IdVector<Pc, std::vector<Register>> live(program.code.size());
  IdVector<Pc, Register> traced(program.code.size(), Register::None);
  std::uint64_t steps = 0;
  for (const Function& function : program.functions) {
    std::map<Register, std::vector<Pc>> uses;
    for (Pc pc = function.entry; pc != function.end; pc = after(pc))
      program.code[pc].for_each_input([&](Register reg) { uses[reg].push_back(pc); });

    for (auto& [reg, open] : uses) {
      // A callee works on the cells of an array that it is passed, so these stay live during the call.
      const bool is_array = std::ranges::binary_search(function.arrays, reg, {}, &LocalArray::handle);
      while (!open.empty()) {
        const Pc pc = open.back();
        open.pop_back();
        if (std::exchange(traced[pc], reg) == reg) continue;
        if (++steps > kMostLivenessSteps)
          throw LimitReached(program.where(pc) +
                             ": too large to count: too many local values stay in use for too long");
        Backstop::poll();
        const Op op = program.code[pc].op;
        if (is_event(op) || is_one_of(op, Op::SpinBegin, Op::SpinEnd) || (is_array && op == Op::Call))
          live[pc].push_back(reg);
        for (const Pc before : predecessors[pc]) {
          if (program.code[before].result == reg) continue;
          if (!is_array && program.code[before].op == Op::Call) live[before].push_back(reg);
          open.push_back(before);
        }
      }
    }
  }
  return live;
}

} // namespace tracecount
