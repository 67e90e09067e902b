#include "core/machine/interpreter.hpp"

#include "core/machine/spin.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <utility>

namespace tracecount {

void LoopTally::refuse(const Bytecode& program, Pc fallback, const std::string& limit) const {
  const auto worst = std::ranges::max_element(loops_, {}, [](const auto& loop) { return loop.second; });
  if (worst == loops_.end())
    throw InputError(fmt::format("{}: a run passes the step limit of {}", program.where(fallback), limit));
  throw InputError(fmt::format(
      "{}: this loop does not end within the step limit of {}; make it shorter, or pass --unroll K to "
      "leave out runs with more than K rounds",
      program.where(worst->first), limit));
}

void Interpreter::start(ThreadName name, FunctionId function, std::span<const Value> arguments) {
  thread_ = {};
  thread_.name = name;
  thread_.memory_used = program_.thread_local_bytes;
  push_frame(function, arguments);
  run();
}

void Interpreter::resume(Value value) {
  if (finish_event(program_.code[pc()], value)) run();
}

void Interpreter::run() {
  const auto run_for = [&](std::uint64_t steps) {
    for (const std::uint64_t end = work_ + steps; work_ < end;) {
      if (!compute_until(end)) return true;
      if (work_++ < end && !execute(program_.code[pc()])) return true;
    }
    return false;
  };
  if (run_for(kMostLocalSteps - kMostLocalSteps / 8)) return;
  LoopTally tally;
  LoopTally* const outer = std::exchange(tally_, &tally);
  const bool paused = run_for(kMostLocalSteps / 8);
  tally_ = outer;
  if (!paused)
    tally.refuse(program_, pc(), fmt::format("{} instructions without a shared access", kMostLocalSteps));
}

bool Interpreter::give(const Instruction& instruction, Value value) {
  Frame& frame = thread_.frames.back();
  if (instruction.result != Register::None) thread_.registers[frame.base + raw(instruction.result)] = value;
  frame.pc = after(frame.pc);
  return true;
}

bool Interpreter::execute(const Instruction& instruction) {
  const Value a = get(instruction.a);
  switch (instruction.op) {
  case Op::Call: return call(instruction);
  case Op::Return: return leave(a);
  case Op::EndThread: return stop(ActionKind::Ended, a);
  case Op::Exit: return stop(ActionKind::Exited);
  case Op::Assume: return a != 0 ? give(instruction) : stop(ActionKind::Blocked);
  case Op::Assert: return a != 0 ? give(instruction) : fail(program_.texts[instruction.text]);
  case Op::LoopEnter:
    if (tally_ != nullptr) tally_->enter(instruction.target);
    return give(instruction);
  case Op::LoopRound:
    if (tally_ != nullptr) tally_->round(pc());
    return a != 0 ? give(instruction) : stop(ActionKind::Cut);
  case Op::SpinBegin: return give(instruction, spin::fresh_round(thread_));
  case Op::SpinEnd:
    return get(instruction.b) != 0 && spin::was_idle(thread_, a) ? stop(ActionKind::Blocked)
                                                                 : give(instruction);
  case Op::Allocate: return give(instruction, static_cast<Value>(allocate(a, get(instruction.b) != 0)));
  case Op::Self: return give(instruction, static_cast<Value>(thread_.name));
  case Op::ThreadLocal: {
    const Global& global = *global_at(program_, address(instruction.a)).value().global;
    return give(instruction,
                static_cast<Value>(
                    place_block(thread_.name, false, global.thread_offset, global.size).value().start));
  }
  default: return reach_event(instruction);
  }
}

// Catches what is wrong with an event, and does at once those that touch nothing shared.
bool Interpreter::reach_event(const Instruction& instruction) {
  const Address target = address(instruction.a);
  const std::optional<Block> block = block_at(target);
  switch (instruction.op) {
  case Op::CheckAlive: return block && block->heap ? false : give(instruction);
  case Op::Free:
    if (target == Address{}) return give(instruction);
    return block && block->heap && block->start == target
               ? false
               : fail("free of a pointer that malloc did not return");
  case Op::Spawn:
    if (!child_name(thread_.name, thread_.children))
      refuse("too many threads: one thread may create 4095, and fewer the deeper they nest");
    return function_at(get(instruction.a)) ? false
                                           : fail("a thread is started from a pointer that is no function");
  case Op::Join: {
    const auto name = static_cast<ThreadName>(get(instruction.a));
    if (name == ThreadName::None || raw(name) != raw(target))
      return fail("join of something that is no thread");
    return std::ranges::count(thread_.joined, name) == 0 ? false : fail("the thread is joined twice");
  }
  case Op::Load:
  case Op::Store:
  case Op::Update: return check_access(instruction);
  default: return false;
  }
}

bool Interpreter::check_access(const Instruction& instruction) {
  const Address target = address(instruction.a);
  const std::uint64_t size = (instruction.bits + 7U) / 8U;
  if (const std::optional<Block> block = block_at(target)) {
    if (raw(target) - raw(block->start) + size > block->size)
      return fail("access out of bounds, or through a wild pointer");
  } else {
    if (raw(target) < kFunctionsStart) return fail("access through a null pointer");
    const std::optional<GlobalCell> cell = global_at(program_, target);
    if (!cell || cell->offset + size > cell->global->size || cell->global->region != instruction.region)
      return fail("access out of bounds, or through a wild pointer");
    if (cell->global->read_only && instruction.op != Op::Load) return fail("write to read-only memory");
    if (cell->global->read_only) return give(instruction, initial_value(program_, target, instruction.bits));
  }
  std::vector<Address>& held = thread_.held;
  if (instruction.atomic == Atomic::Unlock) {
    const auto times = std::ranges::count(held, target);
    if (times == 0)
      return fail(fmt::format("unlock of '{}', which this thread does not hold", describe(program_, target)));
    if (times == 1) return false;
    held.erase(std::prev(std::find(held.rbegin(), held.rend(), target).base()));
    return give(instruction);
  }
  constexpr std::uint64_t kKindOffset = 16; // where glibc's initialiser marks a mutex as recursive
  if (instruction.atomic == Atomic::Lock && std::ranges::count(held, target) != 0 &&
      (get(instruction.c) == 1 ||
       (program_.threads_have_names && initial_value(program_, target + kKindOffset, 32) == 1))) {
    held.push_back(target);
    return give(instruction);
  }
  return false;
}

Request Interpreter::request() const {
  Request request;
  Action& action = request.action;
  if (!thread_.running()) {
    action.kind = thread_.status;
    action.operand = program_.threads_have_names ? thread_.result : 0;
    return request;
  }
  const Instruction& instruction = program_.code[pc()];
  request.address = address(instruction.a);
  action.atomic = instruction.atomic;
  action.order = instruction.order;
  action.failure_order = instruction.failure_order;
  action.bits = instruction.bits;
  action.uses_value = instruction.result != Register::None;
  action.operand = get(instruction.b);
  switch (instruction.op) {
  case Op::Load: action.kind = ActionKind::Read; break;
  case Op::Store: action.kind = ActionKind::Write; break;
  case Op::Update:
    action.kind = ActionKind::Update;
    action.expected = get(instruction.c);
    action.uses_value |= action.atomic != Atomic::Exchange || executable_.spin_loops;
    break;
  case Op::CheckAlive:
  case Op::Free:
    request.address = block_at(request.address).value().freed_flag();
    action.kind = instruction.op == Op::Free ? ActionKind::Write : ActionKind::Read;
    action.bits = 8;
    action.operand = 1;
    action.uses_value = instruction.op == Op::CheckAlive;
    break;
  case Op::Spawn:
    action.kind = ActionKind::Spawn;
    action.uses_value = false;
    request.other = child_name(thread_.name, thread_.children).value();
    request.function = function_at(get(instruction.a)).value();
    break;
  case Op::Join:
    action.kind = ActionKind::Join;
    request.other = static_cast<ThreadName>(get(instruction.a));
    break;
  case Op::JoinAll: action.kind = ActionKind::JoinAll; break;
  default: action.kind = ActionKind::Fence; break;
  }
  return request;
}

bool Interpreter::finish_event(const Instruction& instruction, Value value) {
  switch (instruction.op) {
  case Op::CheckAlive:
    if (value == 0) break;
    return fail(get(instruction.b) != 0 ? "the pointer is freed twice" : "access through a freed pointer");
  case Op::Free: spin::note_write(program_, thread_, address(instruction.a), 0, Register::None); break;
  case Op::Spawn:
    spin::note_escape(thread_, get(instruction.b));
    spin::note_effect(program_, thread_);
    return give(instruction, static_cast<Value>(child_name(thread_.name, thread_.children++).value()));
  case Op::Join:
    spin::note_effect(program_, thread_);
    thread_.joined.push_back(static_cast<ThreadName>(get(instruction.a)));
    break;
  case Op::JoinAll: thread_.joined_all = true; break;
  case Op::Fence: break;
  default: finish_access(instruction, value); break;
  }
  return give(instruction, value);
}

void Interpreter::finish_access(const Instruction& instruction, Value value) {
  const Address target = address(instruction.a);
  const Effect effect = effect_of(request().action, value);
  const bool locks = effect.writes() && takes_mutex(instruction.atomic);
  const bool unlocks = instruction.atomic == Atomic::Unlock;
  if (locks) thread_.held.push_back(target);
  if (const bool atomic_section = get(instruction.c) == 1; locks && !atomic_section)
    spin::note_lock(program_, thread_);
  if (unlocks) {
    const auto at = std::ranges::find(thread_.held, target);
    spin::note_unlock(program_, thread_, static_cast<std::size_t>(at - thread_.held.begin()));
    thread_.held.erase(at);
  }
  if (!executable_.spin_loops || locks) return;
  if (unlocks) {
    if (executable_.try_locks) spin::note_effect(program_, thread_); // a trylock may have seen it held
    return;
  }
  const bool stores = instruction.op == Op::Store;
  if (!stores) spin::note_read(program_, thread_, target);
  const bool keeps_value = !stores && effect.written == value;
  if (effect.writes() && !keeps_value)
    spin::note_write(program_, thread_, target, effect.written, stores ? instruction.c.reg : Register::None);
}

std::optional<FunctionId> Interpreter::function_at(Value address) const {
  const std::uint64_t index = static_cast<std::uint64_t>(address) - kFunctionsStart;
  return index < program_.functions.size() ? std::optional(make_id<FunctionId>(index)) : std::nullopt;
}

bool Interpreter::call(const Instruction& instruction) {
  const std::optional<FunctionId> callee = function_at(get(instruction.a));
  if (!callee) return fail("call through a pointer that is no function");
  if (thread_.frames.size() >= kMostCallDepth)
    refuse(fmt::format("calls nest deeper than the limit of {}; does this recursion end?", kMostCallDepth));
  arguments_.clear();
  for (const Operand& argument : instruction.arguments) arguments_.push_back(get(argument));
  push_frame(*callee, arguments_);
  return true;
}

void Interpreter::push_frame(FunctionId function, std::span<const Value> arguments) {
  std::size_t base = 0;
  if (!thread_.frames.empty())
    base = thread_.frames.back().base + program_.functions[thread_.frames.back().function].registers;
  const Function& callee = program_.functions[function];
  if (base + callee.registers > kMostLocalValues && !thread_.frames.empty())
    refuse(fmt::format("the open calls of a thread have more local values than the limit of {}",
                       kMostLocalValues));
  if (thread_.registers.size() < base + callee.registers) thread_.registers.resize(base + callee.registers);
  for (std::size_t i = 0; i < callee.parameters; ++i)
    thread_.registers[base + i] = i < arguments.size() ? arguments[i] : 0;
  thread_.frames.push_back({function, callee.entry, base});
}

bool Interpreter::leave(Value result) {
  if (thread_.frames.size() == 1) return stop(ActionKind::Ended, result);
  thread_.frames.pop_back();
  return give(program_.code[pc()], result);
}

Address Interpreter::allocate(Value size, bool heap) {
  const auto block = place_block(thread_.name, heap, thread_.memory_used, static_cast<std::uint64_t>(size));
  if (!block)
    refuse(fmt::format("too much memory: a block may have {} MiB, and a thread {} MiB with padding",
                       kLargestBlock >> 20U, kThreadMemory >> 20U));
  thread_.memory_used = block->position + block->span;
  return block->start;
}

bool Interpreter::stop(ActionKind status, Value result) {
  thread_.status = status;
  thread_.result = result;
  return false;
}

bool Interpreter::fail(std::string message) {
  thread_.failure = std::move(message);
  return stop(ActionKind::Failed);
}

void Interpreter::refuse(const std::string& cause) const {
  throw InputError(program_.where(pc()) + ": " + cause);
}

} // namespace tracecount
