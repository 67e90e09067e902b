#include "core/automaton/executable.hpp"

#include "core/automaton/interpreter/initial_memory.hpp"
#include "core/automaton/native/hot_spots.hpp"
#include "core/automaton/settle.hpp"
#include "core/program/analyses/liveness.hpp"
#include "core/program/analyses/slice.hpp"
#include "core/program/values/pairs.hpp"
#include "core/support/bytes/bytes.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {
namespace {

/// What depends on the layout, or on where the program lies.
void finish_preparing(Executable& executable) {
  const Bytecode& program = executable.program;
  executable.has_pairs =
      std::ranges::count(program.code, kPairBits, &Instruction::bits) != 0 ||
      std::ranges::count(program.assumptions.layout.wholes, kPairBits / 8U, &Extent::bytes) != 0;
  executable.hot_spots = std::make_shared<HotSpots>(program, HotSpots::policy_of_environment());
}

} // namespace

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
  executable->finds_races = finds_races(program, model);
  executable->announces = is_c11(model) && program.races_are_bugs &&
                          (program.hands_over_weakly || !program.allowed_races.empty());
  executable->frees = std::ranges::any_of(program.code, [&](const Instruction& each) {
    return each.op == Op::Free && (each.b.value == 0 || program.is_strict_as_released);
  });
  executable->has_mortals = std::ranges::any_of(program.code, &Instruction::is_mortal);
  executable->spin_loops = program.has_spin_loops();
  executable->drops_runs = !program.left_out.empty();
  for (Instruction& instruction : program.code) {
    // Without `Restoring`, a look at the alignment publishes a block too, on which released counts rest.
    if (instruction.op == Op::Expose &&
        (!executable->spin_loops || (instruction.b.value == 1 && program.assumptions.restoring.is_on)))
      instruction = {.where = instruction.where};
    if (instruction.op == Op::Announce && !executable->announces && !program.finds_leaks &&
        instruction.b.value == 0)
      instruction.op = Op::Nop;
    if (instruction.op == Op::CheckAlive && !executable->announces && !executable->frees &&
        !executable->has_mortals)
      instruction.op = Op::Nop;
    if (instruction.is_volatile && instruction.order == MemoryOrder::NonAtomic && executable->finds_races &&
        !is_c11(model))
      instruction.order = MemoryOrder::Relaxed;
    if (instruction.op == Op::Fence && model == Model::Sc) instruction.op = Op::Nop;
    executable->drops_runs |= instruction.op == Op::Assume || instruction.op == Op::SpinEnd;
    executable->joins |= is_one_of(instruction.op, Op::Join, Op::JoinAll);
    executable->has_notes |= is_one_of(instruction.op, Op::SetNote, Op::Rehearse);
    executable->try_locks |= instruction.atomic == Atomic::TryLock && instruction.c.value == 0;
  }
  // Any value may decide whether a round has put a cell back.
  if (values == Values::Steering && !program.assumptions.restoring.is_on && !program.counts_values())
    forget_idle_values(program);
  executable->has_arrays =
      std::ranges::any_of(program.functions, [](const Function& each) { return !each.arrays.empty(); });
  finish_preparing(*executable);
  executable->live = live_registers(program);
  if (!executable->spin_loops) return executable;
  // The same with and without idle values, so that a replay, or another equivalence, drops the same rounds.
  if (values == Values::Steering && !program.counts_values()) {
    executable->spin_sites = find_spin_sites(program, executable->live);
  } else {
    Bytecode plain = *executable->source;
    plain.equivalence = Equivalence::Mazurkiewicz;
    executable->spin_sites = prepare(std::make_shared<const Bytecode>(std::move(plain)), model)->spin_sites;
  }
  return executable;
}

ExecutablePtr prepare(Bytecode source, Model model, Values values) {
  if (source.init) run_init(source);
  return prepare(std::make_shared<const Bytecode>(std::move(source)), model, values);
}

// Only `Restoring` changes the code. To prepare that takes a second for a large program, which may need many
// layouts.
ExecutablePtr with_assumptions(const Executable& executable, Assumptions assumptions) {
  auto source = std::make_shared<Bytecode>(*executable.source);
  source->assumptions = std::move(assumptions);
  if (source->assumptions.restoring.is_on != executable.program.assumptions.restoring.is_on)
    return prepare(std::move(source), executable.model, executable.values);
  auto changed = std::make_shared<Executable>(executable);
  changed->program.assumptions = source->assumptions;
  changed->source = std::move(source);
  finish_preparing(*changed);
  return changed;
}

Model Program::model() const { return executable_->model; }
Equivalence Program::equivalence() const { return executable_->program.equivalence; }
std::optional<std::uint32_t> Program::preemptions() const { return executable_->program.preemptions; }
std::optional<Likeness> Program::symmetry() const {
  const Bytecode& program = executable_->program;
  if (!program.symmetry) return std::nullopt;
  Likeness likeness{{}, program.why_not_alike};
  for (const AlikeGroup& group : program.alike) likeness.groups.push_back(group.labels);
  return likeness;
}
const std::vector<std::string>& Program::warnings() const { return executable_->source->warnings; }

bool Program::has_spin_waits() const { return executable_->spin_loops; }

std::vector<std::string> Program::spin_loops() const {
  const Bytecode& program = *executable_->source;
  std::map<std::pair<FileId, std::uint32_t>, Pc> loops;
  for (Pc pc{}; program.code.has(pc); pc = after(pc))
    if (const Instruction& each = program.code[pc]; each.op == Op::SpinBegin && !each.where.in_library)
      loops[{each.where.file, each.where.line}] = pc;
  std::vector<std::string> places;
  places.reserve(loops.size());
  for (const auto& [line, pc] : loops) places.push_back(program.where(pc));
  return places;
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
