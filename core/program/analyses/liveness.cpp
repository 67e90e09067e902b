// Each register is traced back from its uses to its definitions, so the work is the total length of all
// live ranges and not registers times instructions.
#include "core/program/analyses/liveness.hpp"

#include "core/support/backstop.hpp"
#include "tracecount/errors.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace tracecount {

void for_each_live_register(const Bytecode& program, const Function& function,
                            const std::function<void(Pc, Register)>& visit) {
  // These are small, since each register walks over many of them.
  struct Place {
    Register traced = Register::None;
    Register result = Register::None;
    bool follows = false; ///< on the instruction before it
    bool is_target = false;
  };
  std::vector<Place> places(raw(function.end) - raw(function.entry) + 1);
  std::vector<std::vector<Pc>> jumps(places.size());
  const auto index = [&](Pc pc) { return raw(pc) - raw(function.entry); };
  const auto at = [&](Pc pc) -> Place& { return places[index(pc)]; };
  std::map<Register, std::vector<Pc>> uses;
  for (Pc pc = function.entry; pc != function.end; pc = after(pc)) {
    const Instruction& instruction = program.code[pc];
    if (is_one_of(instruction.op, Op::Jump, Op::JumpUnless)) {
      at(instruction.target).is_target = true;
      jumps[index(instruction.target)].push_back(pc);
    }
    at(pc).result = instruction.result;
    at(after(pc)).follows = !is_one_of(instruction.op, Op::Jump, Op::Return, Op::EndThread, Op::Exit);
    instruction.for_each_input([&](Register reg) { uses[reg].push_back(pc); });
  }
  for (auto& [reg, open] : uses)
    while (!open.empty()) {
      Pc pc = open.back();
      open.pop_back();
      while (std::exchange(at(pc).traced, reg) != reg) {
        Backstop::poll();
        visit(pc, reg);
        if (at(pc).is_target)
          for (const Pc jump : jumps[index(pc)])
            if (at(jump).result != reg) open.push_back(jump);
        if (!at(pc).follows) break;
        pc = make_id<Pc>(raw(pc) - 1);
        if (at(pc).result == reg) break;
      }
    }
}

IdVector<Pc, std::vector<Register>> live_registers(const Bytecode& program) {
  constexpr std::uint64_t kMostSteps = 100'000'000;
  IdVector<Pc, std::vector<Register>> live(program.code.size());
  std::uint64_t steps = 0;
  for (const Function& function : program.functions)
    for_each_live_register(program, function, [&](Pc pc, Register reg) {
      if (++steps > kMostSteps)
        throw LimitReached(program.where(pc) +
                           ": too large to count: too many local values stay in use for too long");
      // A callee works on the cells of an array that it is passed, so these stay live during the call.
      const auto is_array = [&] {
        return std::ranges::binary_search(function.arrays, reg, {}, &LocalArray::handle);
      };
      const Op op = program.code[pc].op;
      if (is_event(op) || is_one_of(op, Op::SpinBegin, Op::SpinEnd) || (op == Op::Call && is_array()))
        live[pc].push_back(reg);
      if (pc == function.entry) return;
      const auto before = make_id<Pc>(raw(pc) - 1);
      if (program.code[before].op == Op::Call && program.code[before].result != reg && !is_array())
        live[before].push_back(reg);
    });
  return live;
}

} // namespace tracecount
