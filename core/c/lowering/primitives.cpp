#include "core/c/lowering/primitives.hpp"

#include "core/c/lowering/refusal.hpp"
#include "core/c/passes/checks/lifetimes.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/library/output.hpp"
#include "core/program/values/floating.hpp"

#include <algorithm>

namespace tracecount::c {
namespace {

constexpr std::uint8_t kCellBits = 32;
constexpr std::uint8_t kFlagBits = 16;

// What only tunes a program or hints at a tool. Some have variants in the runtime, for programs that can
// tell.
// clang-format off
constexpr auto kWithoutEffect = std::to_array<std::string_view>({
    "fflush", "setbuf", "setvbuf", "getenv", "sched_yield", "pthread_yield", "thrd_yield", "sleep", "usleep",
    "nanosleep", "clock_nanosleep", "thrd_sleep", "pthread_attr_init", "pthread_attr_destroy",
    "pthread_attr_setaffinity_np", "pthread_attr_setscope",
    "pthread_attr_setschedpolicy", "pthread_attr_setguardsize", "pthread_attr_setinheritsched",
    "pthread_attr_setschedparam", "pthread_setaffinity_np", "sched_setaffinity", "pthread_setconcurrency",
    "pthread_mutexattr_destroy", "pthread_condattr_init", "pthread_condattr_destroy",
    "pthread_condattr_setpshared", "pthread_rwlockattr_destroy", "pthread_barrierattr_init",
    "pthread_barrierattr_destroy", "__VERIFIER_loop_bound", "__VERIFIER_loop_begin", "__VERIFIER_spin_start",
    "__VERIFIER_spin_end"});
// clang-format on

constexpr auto kUpdates = std::to_array<Named<Atomic>>({{"__tc_lock", Atomic::Lock},
                                                        {"__tc_lock_again", Atomic::Lock},
                                                        {"__tc_try_lock", Atomic::TryLock},
                                                        {"__tc_try_lock_for_all", Atomic::TryLock},
                                                        {"__tc_reset", Atomic::Exchange},
                                                        {"__tc_await_above", Atomic::AwaitAbove},
                                                        {"__tc_await_flag", Atomic::AwaitAbove},
                                                        {"__tc_take", Atomic::SemaphoreWait},
                                                        {"__tc_try_take", Atomic::TrySemaphoreWait},
                                                        {"__tc_read_lock", Atomic::ReadLock},
                                                        {"__tc_write_lock", Atomic::WriteLock},
                                                        {"__tc_try_read_lock", Atomic::TryReadLock},
                                                        {"__tc_try_write_lock", Atomic::TryWriteLock},
                                                        {"__tc_rw_unlock", Atomic::RwUnlock}});

using Result = std::optional<Operand>;

Operand emit_for_effect(Builder& out, Instruction instruction) {
  out.emit(std::move(instruction));
  return constant(0);
}

Result emit_check(Builder& out, const PrimitiveCall& call) {
  const auto require = [&](Operand condition, std::string failure) {
    return emit_for_effect(out, {.op = Op::Assert, .a = condition, .text = out.text(std::move(failure))});
  };
  const std::string_view name = call.name;
  if (name == kDivisorGuard)
    return emit_for_effect(out, {.op = Op::CheckDivision,
                                 .a = call.argument(0),
                                 .b = call.argument(1),
                                 .c = call.argument(2),
                                 .bits = static_cast<std::uint8_t>(call.argument(3).value)});
  if (name == kBoundsGuard) return require(call.argument(0), "access out of bounds");
  if (name == kWrittenGuard) return require(call.argument(0), "read of a local that was never written");
  if (name == "__tc_fail") return require(constant(0), call.message);
  if (name == "__tc_fail_about")
    return emit_for_effect(out, {.op = Op::Assert, .c = call.argument(1), .text = out.text(call.message)});
  if (name == "__assert_fail") return require(constant(0), "assertion failed: " + call.message);
  if (name == "__tc_refuse") refuse(call.message);
  if (name == "abort") return require(constant(0), "abort was called");
  if (name == "llvm.assume") return require(call.argument(0), "what __builtin_assume was told is false");
  if (name == "llvm.trap") return require(constant(0), "__builtin_trap was called");
  if (is_one_of(name, "reach_error", "__VERIFIER_error"))
    return emit_for_effect(
        out, {.op = Op::Assert, .b = constant(1), .text = out.text(std::string(name) + " was called")});
  if (is_one_of(name, "exit", "_exit", "_Exit")) return emit_for_effect(out, {.op = Op::Exit});
  if (is_one_of(name, "__VERIFIER_assume", "assume_abort_if_not"))
    return emit_for_effect(out, {.op = Op::Assume, .a = call.argument(0)});
  if (name == "__tc_strict") return constant(call.strict ? 1 : 0);
  return std::nullopt;
}

Result emit_memory_step(Builder& out, const PrimitiveCall& call) {
  if (call.name == "__tc_allocate")
    return emit_allocation(out, call.site(), call.argument(0), call.argument(1), call.argument(2));
  if (is_one_of(call.name, "__tc_renew", kStartOfLocal))
    return emit_for_effect(out, {.op = Op::Announce, .a = call.argument(0), .b = constant(1)});
  if (call.name == "__tc_block_size") return out.value_of({.op = Op::BlockSize, .a = call.argument(0)});
  if (call.name == "__tc_next_touched_word")
    return out.value_of({.op = Op::BlockSize, .a = call.argument(0), .b = constant(1)});
  if (call.name == "__tc_misalignment") return out.arithmetic(Op::And, call.argument(0), constant(7));
  if (call.name == kEndOfLocal)
    return emit_for_effect(out, {.op = Op::Free, .a = call.argument(0), .b = constant(1)});
  if (!is_one_of(call.name, "__tc_free", "__tc_unmap")) return std::nullopt;
  out.emit({.op = Op::CheckAlive, .a = call.argument(0), .b = constant(1)});
  return emit_for_effect(
      out, {.op = Op::Free, .a = call.argument(0), .c = constant(call.name == "__tc_unmap" ? 1 : 0)});
}

Result emit_thread_step(Builder& out, const PrimitiveCall& call) {
  if (call.name == "__tc_spawn")
    return out.value_of({.op = Op::Spawn, .a = call.argument(0), .b = call.argument(1)});
  if (call.name == "__tc_join") return out.value_of({.op = Op::Join, .a = call.argument(0)});
  if (call.name == "__tc_end_thread")
    return emit_for_effect(out, {.op = Op::EndThread, .a = call.argument(0)});
  if (call.name == "__VERIFIER_choose")
    return out.value_of({.op = Op::Choose, .a = call.argument(0), .b = call.argument(1)});
  if (call.name == "__tc_self") return out.value_of({.op = Op::Self});
  return std::nullopt;
}

Result emit_bookkeeping(Builder& out, const PrimitiveCall& call) {
  if (call.name == "__tc_note") return out.value_of({.op = Op::Note, .a = call.argument(0)});
  if (call.name == "__tc_set_note")
    return emit_for_effect(out, {.op = Op::SetNote, .a = call.argument(0), .b = call.argument(1)});
  if (call.name == "__tc_shadow")
    return out.value_of(
        {.op = Op::Shadow, .a = call.argument(0), .b = call.argument(1), .c = call.argument(2)});
  if (call.name == "__tc_rehearse") return emit_for_effect(out, {.op = Op::Rehearse});
  if (call.name == "__tc_whim") return emit_whim(out, call.message);
  if (call.name == "__tc_wakes_in_time")
    return emit_whim(out, "the timed wait will be woken", "the timed wait times out");
  if (call.name == "__tc_elapse")
    return emit_for_effect(
        out, {.op = Op::Update, .a = call.argument(0), .b = call.argument(1), .atomic = Atomic::Elapse});
  return std::nullopt;
}

Result emit_conversion(Builder& out, const PrimitiveCall& call) {
  const auto convert = [&](FloatOp op, unsigned bits, Operand a, Operand b) {
    return out.value_of({.op = Op::Float,
                         .a = a,
                         .b = b,
                         .c = constant(static_cast<Value>(op)),
                         .bits = static_cast<std::uint8_t>(bits)});
  };
  if (is_one_of(call.name, "__tc_character_of_real", "__tc_character_of_long_real"))
    return convert(FloatOp::Character, call.name.ends_with("long_real") ? kLongDoubleBits : 64,
                   call.argument(0), call.argument(1));
  if (is_one_of(call.name, "__tc_decimal_float", "__tc_decimal_double"))
    return convert(FloatOp::FromDecimal, call.name.ends_with("float") ? 32 : 64, call.argument(0),
                   call.argument(1));
  if (call.name != "__tc_decimal_long_double") return std::nullopt;
  return convert(FloatOp::FromDecimal, kLongDoubleBits,
                 out.value_of({.op = Op::MakePair, .a = call.argument(0), .b = call.argument(1)}),
                 call.argument(2));
}

Result emit_lock_step(Builder& out, const PrimitiveCall& call) {
  if (call.name == "__tc_holds") return out.value_of({.op = Op::Holds, .a = call.argument(0)});
  if (call.name == "__tc_unlock")
    return emit_for_effect(out, {.op = Op::Store,
                                 .a = call.object(),
                                 .bits = kCellBits,
                                 .atomic = Atomic::Unlock,
                                 .order = MemoryOrder::Release});
  const auto* row = std::ranges::find(kUpdates, call.name, &Named<Atomic>::name);
  if (row == kUpdates.end()) return std::nullopt;
  const bool awaits = row->value == Atomic::AwaitAbove;
  const bool resets = row->value == Atomic::Exchange;
  return out.value_of(
      {.op = Op::Update,
       .a = call.object(),
       .b = call.name == "__tc_await_above" ? call.argument(1) : constant(0),
       .c = constant(is_one_of(call.name, "__tc_lock_again", "__tc_try_lock_for_all") ? 1 : 0),
       .bits = call.name == "__tc_await_flag" ? kFlagBits : kCellBits,
       .atomic = row->value,
       .order = resets                           ? MemoryOrder::Relaxed
                : row->value == Atomic::RwUnlock ? MemoryOrder::Release
                                                 : MemoryOrder::Acquire,
       .failure_order = awaits ? MemoryOrder::Acquire : MemoryOrder::Relaxed,
       .only_copies = resets,
       .is_orderly = resets || awaits});
}

} // namespace

bool does_nothing(std::string_view name) {
  return name.starts_with(kIdlePrefix) || std::ranges::count(kWithoutEffect, name) != 0;
}

bool is_step_on_cell(std::string_view name) { return name == "__tc_unlock" || value_in(kUpdates, name); }

Operand emit_allocation(Builder& out, AllocationSite site, Operand bytes, Operand storage, Operand alignment,
                        bool is_mortal) {
  out.name_allocation(std::move(site.name), site.type);
  const Operand block =
      out.value_of({.op = Op::Allocate, .a = bytes, .b = storage, .c = alignment, .is_mortal = is_mortal});
  if (!is_mortal) out.emit({.op = Op::Announce, .a = block});
  return block;
}

Operand emit_whim(Builder& out, std::string liberty, std::string otherwise) {
  Instruction whim{.op = Op::Choose,
                   .a = constant(0),
                   .b = constant(1),
                   .c = constant(1),
                   .text = out.text(std::move(liberty))};
  if (!otherwise.empty())
    whim.arguments.push_back(constant(static_cast<Value>(out.text(std::move(otherwise)))));
  return out.value_of(std::move(whim));
}

std::optional<Operand> emit_primitive(Builder& out, const PrimitiveCall& call) {
  if (does_nothing(call.name)) return constant(0);
  for (const auto family :
       {emit_check, emit_memory_step, emit_thread_step, emit_bookkeeping, emit_conversion, emit_lock_step})
    if (const Result result = family(out, call)) return result;
  return std::nullopt;
}

} // namespace tracecount::c
