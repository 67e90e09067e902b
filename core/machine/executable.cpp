#include "core/machine/executable.hpp"

#include "core/machine/initial_memory.hpp"
#include "core/program/liveness.hpp"
#include "core/program/slice.hpp"
#include "core/support/bytes.hpp"

#include <fmt/core.h>

namespace tracecount {

ExecutablePtr prepare(std::shared_ptr<const Bytecode> source, Model model, Values values) {
  if (source->threads.size() > kMostThreads)
    throw LimitReached(fmt::format("{}: too large to count: {} threads, and the limit is {}",
                                   source->files.front(), source->threads.size(), kMostThreads));
  auto executable = std::make_shared<Executable>();
  executable->program = *source;
  executable->source = std::move(source);
  executable->model = model;
  Bytecode& program = executable->program;
  for (Instruction& instruction : program.code) {
    if (instruction.op == Op::Fence && model == Model::Sc) instruction.op = Op::Nop;
    executable->try_locks |= instruction.atomic == Atomic::TryLock;
  }
  if (values == Values::Steering) forget_idle_values(program);
  executable->live = live_registers(program);
  executable->spin_loops = program.has_spin_loops();
  return executable;
}

ExecutablePtr prepare(Bytecode source, Model model, Values values) {
  if (source.init) run_init(source);
  return prepare(std::make_shared<const Bytecode>(std::move(source)), model, values);
}

Model Program::model() const { return executable_->model; }
const std::vector<std::string>& Program::warnings() const { return executable_->source->warnings; }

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
