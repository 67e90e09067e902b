// The calls that are left after inlining.
#include "core/c/clang/linker_symbols.hpp"
#include "core/c/lowering/instructions.hpp"
#include "core/c/lowering/primitives.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/assembly/inline_assembly.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/library/pins.hpp"
#include "core/c/passes/library/throws.hpp"
#include "core/program/values/arithmetic.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/core.h>
#include <llvm/Analysis/ValueTracking.h>

namespace tracecount::c {
namespace {

constexpr std::string_view kNondet = "__VERIFIER_nondet_";

[[noreturn]] void refuse_external(std::string_view symbol) {
  const std::string name = source_name(symbol);
  if (symbol.starts_with("llvm.")) refuse("the builtin '" + name + "'");
  if (is_of_system(std::string(symbol)) && !symbol.starts_with("__VERIFIER_"))
    refuse("the external function '" + name + "'",
           "tracecount has no model of this part of the system's library. Leave the call out under #ifdef "
           "__TRACECOUNT__, or give the function a body there.");
  refuse("the external function '" + name + "'",
         "Name the file that defines it too, or give it a body under #ifdef __TRACECOUNT__.");
}

/// The range without `--nondet`: 0 and 1, and both sides of each small constant that the value is compared
/// with.
ValueRange telling_values(const llvm::Value& value) {
  constexpr std::int64_t kLargestSmall = 16;
  ValueRange range{0, 1};
  const auto cover = [&](std::int64_t low, std::int64_t high) {
    range = {std::min(range.low, low), std::max(range.high, high)};
  };
  const auto cover_constant = [&](const llvm::Value* other) {
    const auto* number = llvm::dyn_cast<llvm::ConstantInt>(other);
    if (number != nullptr && number->getValue().abs().ule(kLargestSmall))
      cover(number->getSExtValue() - 1, number->getSExtValue() + 1);
  };
  for (const llvm::User* user : value.users()) {
    if (llvm::isa<llvm::ICmpInst, llvm::SwitchInst>(user))
      llvm::for_each(user->operand_values(), cover_constant);
    if (!llvm::isa<llvm::CastInst>(user)) continue;
    const ValueRange converted = telling_values(*user);
    cover(converted.low, converted.high);
  }
  return range;
}

} // namespace

Parts InstructionLowering::call(llvm::CallInst& call) {
  if (call.isInlineAsm())
    refuse("inline assembly with " + fault_in_assembly(call),
           "Use C11 atomics or the __atomic builtins under #ifdef __TRACECOUNT__.");
  const auto* callee = llvm::dyn_cast<llvm::Function>(call.getCalledOperand()->stripPointerCasts());
  if (callee == nullptr || !callee->isDeclaration()) return call_own(call);
  const Operand value = call_external(call, callee->getName());
  if (call.use_empty()) return {};
  return {out_.arithmetic(Op::Move, value, {}, bits_of(call.getType()))};
}

Parts InstructionLowering::call_own(llvm::CallInst& call) {
  Instruction invocation{
      .op = Op::Call, .a = scalar(call.getCalledOperand()), .text = out_.text(callers_of(call))};
  for (llvm::Value* argument : call.args())
    for (const Operand part : parts(argument)) invocation.arguments.push_back(part);
  const std::vector<Field> fields = call.use_empty() ? std::vector<Field>() : fields_of(call.getType());
  const Operand first = out_.value_of(invocation);
  Parts results;
  for (const Field& field : fields) {
    const Operand part =
        results.empty()
            ? first
            : out_.value_of({.op = Op::Result, .a = constant(static_cast<Value>(results.size() - 1))});
    results.push_back(out_.arithmetic(Op::Move, part, {}, field.bits));
  }
  return results;
}

Operand InstructionLowering::call_external(llvm::CallInst& call, std::string_view name) {
  const auto argument = [&](unsigned index) {
    if (index >= call.arg_size()) refuse("a call with too few arguments");
    return scalar(call.getArgOperand(index));
  };
  for (const char* idle : {"llvm.lifetime.", "llvm.stack", "llvm.prefetch", "llvm.invariant.",
                           "llvm.experimental.noalias", "llvm.donothing"})
    if (name.starts_with(idle)) return constant(0);
  if (name == kCheckGuard) {
    const bool has_two_pointers = call.arg_size() > 3;
    out_.emit({.op = Op::Check,
               .a = has_two_pointers ? out_.arithmetic(Op::Sub, argument(1), argument(3)) : argument(1),
               .b = argument(2),
               .c = argument(0),
               .bits = static_cast<std::uint8_t>(bits_of(call.getArgOperand(1)->getType()))});
    return constant(0);
  }
  if (name == kPinFunction) {
    Instruction pin{.op = Op::Pin, .a = argument(0)};
    for (unsigned index = 1; index < call.arg_size(); ++index) pin.arguments.push_back(argument(index));
    out_.emit(std::move(pin));
    return constant(0);
  }
  if (const std::string type = type_thrown_by(name); !type.empty()) {
    if (has_mark(*call.getModule()->getFunction("main"), Mark::Catches))
      refuse("a throw of " + type + " from this part of the library",
             "A handler that names this type may let it be caught; else avoid the throw.");
    out_.emit(
        {.op = Op::Assert, .text = out_.text("nothing catches the " + type + " that the library throws")});
    return constant(0);
  }
  if (name.starts_with("llvm.expect")) return argument(0);
  if (name.starts_with("llvm.ptrmask")) return out_.arithmetic(Op::And, argument(0), argument(1));
  if (name.starts_with(kNondet)) return choose_value(call, name.substr(kNondet.size()));
  if (const std::optional<Operand> value = call_math(call, name)) return *value;
  llvm::StringRef message;
  if (call.arg_size() > 0 && call.getArgOperand(0)->getType()->isPointerTy())
    llvm::getConstantStringInfo(call.getArgOperand(0), message);
  if (name == "__tc_lacks") refuse_external(message);
  const auto object = [&] { return argument(0), live_address(call.getArgOperand(0)); };
  const auto site = [&] { return symbols_.names().site_of(call); };
  const auto value =
      emit_primitive(out_, {name, argument, object, site, printable(message.str()), request_.strict});
  if (!value) refuse_external(name);
  return *value;
}

// The range is cut to what the type holds, so that no value comes twice.
Operand InstructionLowering::choose_value(const llvm::CallInst& call, std::string_view type_name) {
  const std::string name = printable(fmt::format("'{}{}'", kNondet, type_name));
  const bool is_boolean = is_one_of(type_name, "bool", "_Bool") || call.getType()->isIntegerTy(1);
  if (is_boolean) return out_.value_of({.op = Op::Choose, .a = constant(0), .b = constant(1)});
  if (!call.getType()->isIntegerTy() || is_one_of(type_name, "pointer", "float", "double"))
    refuse(name, "Only integers and booleans can be chosen.");
  const ValueRange range = request_.nondet ? *request_.nondet : telling_values(call);
  const bool is_unsigned =
      type_name.starts_with('u') || is_one_of(type_name, "size_t", "sector_t", "pthread_t");
  const unsigned bits = bits_of(call.getType());
  const auto largest = static_cast<Value>(low_bits(-1, is_unsigned && bits < 64 ? bits : bits - 1));
  const Value low = std::max(range.low, is_unsigned ? 0 : -largest - 1);
  const Value high = std::min(range.high, largest);
  if (low > high)
    refuse(name + " with a range that its type cannot hold", "Pass another range to LoadOptions::nondet.");
  if (low > (is_unsigned ? 0 : -largest - 1) || high < largest || (is_unsigned && bits == 64))
    out_.note_gap(fmt::format("{} takes only the values {}..{}", name, low, high));
  if (!request_.nondet)
    out_.warn(fmt::format(
        "{} takes only the values {}..{} here, so a bug that needs another is missed; set the range "
        "with LoadOptions::nondet = LOW..HIGH",
        name, low, high));
  return out_.value_of({.op = Op::Choose, .a = constant(low), .b = constant(high)});
}

} // namespace tracecount::c
