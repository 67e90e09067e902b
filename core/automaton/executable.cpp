#include "core/automaton/executable.hpp"

#include "core/automaton/initial_memory.hpp"
#include "core/program/liveness.hpp"
#include "core/program/slice.hpp"
#include "core/support/bytes.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {

ExecutablePtr prepare(std::shared_ptr<const Bytecode> source, Model model, Values values) {
  if (source->threads.size() > kMostThreads)
    throw LimitReached(fmt::format("{}: too large to count: {} threads, and the limit is {}",
                                   source->files.front(), source->threads.size(), kMostThreads));
  auto executable = std::make_shared<Executable>();
  executable->program = *source;
  executable->source = std::move(source);
  executable->model = model;
  executable->values = values;
  Bytecode& program = executable->program;
  executable->announces = model == Model::Rc11 && program.races_are_bugs;
  executable->frees = std::ranges::count(program.code, Op::Free, &Instruction::op) != 0;
  executable->spin_loops = program.has_spin_loops();
  for (Instruction& instruction : program.code) {
    if (instruction.op == Op::Expose && !executable->spin_loops) instruction = {.where = instruction.where};
    if (instruction.op == Op::Announce && !executable->announces) instruction.op = Op::Nop;
    if (instruction.op == Op::CheckAlive && !executable->announces && !executable->frees)
      instruction.op = Op::Nop;
    if (instruction.op == Op::Fence && model == Model::Sc) instruction.op = Op::Nop;
    executable->drops_runs |= instruction.op == Op::Assume || instruction.op == Op::SpinEnd;
    executable->joins |= is_one_of(instruction.op, Op::Join, Op::JoinAll);
    executable->try_locks |= instruction.atomic == Atomic::TryLock;
  }
  if (values == Values::Steering) forget_idle_values(program);
  executable->live = live_registers(program);
  if (executable->spin_loops) // the same with and without idle values, so that a replay drops the same rounds
    executable->spin_sites = values == Values::Steering ? find_spin_sites(program, executable->live)
                                                        : prepare(executable->source, model)->spin_sites;
  return executable;
}

ExecutablePtr prepare(Bytecode source, Model model, Values values) {
  if (source.init) run_init(source);
  return prepare(std::make_shared<const Bytecode>(std::move(source)), model, values);
}

Model Program::model() const { return executable_->model; }
Equivalence Program::equivalence() const {
  return executable_->program.by_reads_from ? Equivalence::ReadsFrom : Equivalence::Mazurkiewicz;
}
const std::vector<std::string>& Program::warnings() const { return executable_->source->warnings; }

void require_mazurkiewicz(const Program& program, std::string_view what) {
  if (program.equivalence() == Equivalence::ReadsFrom)
    throw InputError(fmt::format("{} does not work with --equivalence reads-from", what));
}

std::string encode_executable(const Executable& executable) {
  return encode(executable.model) + encode(*executable.source);
}

ExecutablePtr decode_executable(const std::string& bytes) {
  std::string_view in = bytes;
  Model model{};
  take(in, model);
  return prepare(decode<Bytecode>(in), model);
}

} // namespace tracecount
