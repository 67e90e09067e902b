#include "core/program/builder.hpp"

#include "core/program/address.hpp"
#include "core/program/values/arithmetic.hpp"
#include "core/support/backstop.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {

GlobalId Builder::add_global(Global global, Gap gap) {
  // The gaps are wide and of uneven, odd sizes, so that an index out of range lands in no other global.
  constexpr std::uint64_t kAlignment = 1U << 16U;
  const std::uint64_t distance =
      (gap == Gap::Narrow ? 7 : 257 + program_.globals.size() * 74 % 256) * kAlignment;
  std::uint64_t start = kGlobalsStart;
  if (!program_.globals.empty()) {
    const Global& last = program_.globals.back();
    start = (raw(last.address) + last.size + distance) / kAlignment * kAlignment;
  }
  constexpr std::uint64_t kLargestGlobal = std::uint64_t{1} << 39U;
  if (global.size >= kLargestGlobal || start + global.size >= kMappingsStart)
    throw InputError(fmt::format("{}:{}: too much shared memory at '{}'", program_.files[where_.file],
                                 where_.line, global.name));
  global.address = Address{start};
  return program_.globals.add(std::move(global));
}

void Builder::warn(const std::string& words) { remark(program_.warnings, words); }
void Builder::note_gap(const std::string& words) { remark(program_.gaps, words); }

void Builder::remark(std::vector<std::string>& remarks, const std::string& words) const {
  constexpr std::size_t kMostRemarks = 5;
  std::string text = fmt::format("{}:{}: {}", program_.files[where_.file], where_.line, words);
  if (remarks.size() < kMostRemarks && std::ranges::count(remarks, text) == 0)
    remarks.push_back(std::move(text));
}

void Builder::begin_function(FunctionId function) {
  function_ = function;
  this->function().entry = program_.code.next_id();
  this->function().registers = this->function().parameters;
}

void Builder::end_function() {
  emit({.op = Op::Return});
  function().end = program_.code.next_id();
  for (const auto& [pc, label] : jumps_) program_.code[pc].target = labels_[label];
  jumps_.clear();
  labels_.clear();
}

void Builder::emit(Instruction instruction) {
  Backstop::poll();
  instruction.where = where_;
  program_.code.push_back(std::move(instruction));
}

void Builder::emit_to(Label label, Instruction instruction) {
  jumps_.emplace_back(program_.code.next_id(), label);
  emit(std::move(instruction));
}

Operand Builder::value_of(Instruction instruction) {
  const Register result = instruction.result = fresh();
  emit(std::move(instruction));
  return in(result);
}

Operand Builder::arithmetic(Op op, Operand a, Operand b, unsigned bits) {
  if (a.is_constant() && b.is_constant())
    if (const std::optional<Value> folded = compute(op, bits, a.value, b.value)) return constant(*folded);
  return value_of({.op = op, .a = a, .b = b, .bits = static_cast<std::uint8_t>(bits)});
}

Register Builder::new_array(std::uint32_t size, Operand initial) {
  const Register handle = fresh();
  const std::uint32_t first_cell = function().registers;
  function().registers += size;
  function().arrays.push_back({handle, size});
  emit({.op = Op::NewArray, .a = constant(first_cell), .b = constant(size), .c = initial, .result = handle});
  return handle;
}

void Builder::enter_loop(const Loop& loop, std::optional<std::uint32_t> unroll) {
  emit_to(loop.round, {.op = Op::LoopEnter});
  if (unroll) move(loop.rounds_left, constant(*unroll));
}

void Builder::begin_round(const Loop& loop) {
  place(loop.round);
  const bool bounded = loop.rounds_left != Register::None;
  emit({.op = Op::LoopRound, .a = bounded ? in(loop.rounds_left) : constant(1)});
  if (bounded) emit({.op = Op::Sub, .a = in(loop.rounds_left), .b = constant(1), .result = loop.rounds_left});
}

} // namespace tracecount
