// Floating point.
#include "core/c/lowering/instructions.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/program/values/arithmetic.hpp"

namespace tracecount::c {

namespace {

unsigned float_bits(const llvm::Type* type) { return type->isX86_FP80Ty() ? kLongDoubleBits : bits_of(type); }

} // namespace

Operand InstructionLowering::on_floats(FloatOp op, unsigned bits, Operand a, Operand b) {
  return out_.value_of({.op = Op::Float,
                        .a = a,
                        .b = b,
                        .c = constant(static_cast<Value>(op)),
                        .bits = static_cast<std::uint8_t>(bits)});
}

std::optional<Operand> InstructionLowering::compute_on_floats(llvm::Instruction& instruction) {
  if (instruction.getNumOperands() == 0) return std::nullopt;
  llvm::Type* from = instruction.getOperand(0)->getType();
  const auto operand = [&](unsigned index) { return scalar(instruction.getOperand(index)); };
  const auto apply = [&](FloatOp op) { return on_floats(op, float_bits(from), operand(0), operand(1)); };
  const auto convert_to_float = [&](FloatOp op, Operand value) {
    return on_floats(op, float_bits(instruction.getType()), value);
  };
  const auto convert_to_integer = [&](FloatOp op) {
    return out_.arithmetic(Op::Move, on_floats(op, float_bits(from), operand(0)), {},
                           bits_of(instruction.getType()));
  };
  switch (instruction.getOpcode()) {
  case llvm::Instruction::FAdd: return apply(FloatOp::Add);
  case llvm::Instruction::FSub: return apply(FloatOp::Sub);
  case llvm::Instruction::FMul: return apply(FloatOp::Mul);
  case llvm::Instruction::FDiv: return apply(FloatOp::Div);
  case llvm::Instruction::FRem: return apply(math_function("fmod").value());
  case llvm::Instruction::FNeg:
    if (from->isX86_FP80Ty())
      return on_floats(FloatOp::Mul, kLongDoubleBits, operand(0), scalar(llvm::ConstantFP::get(from, -1.0)));
    return out_.arithmetic(Op::Xor, operand(0),
                           constant(wrap(std::uint64_t{1} << (bits_of(from) - 1), bits_of(from))));
  case llvm::Instruction::FCmp: {
    const Operand accepted = constant(llvm::cast<llvm::FCmpInst>(instruction).getPredicate());
    return out_.arithmetic(Op::Ne, out_.arithmetic(Op::And, apply(FloatOp::Relation), accepted), constant(0));
  }
  case llvm::Instruction::SIToFP:
    return convert_to_float(FloatOp::FromSigned, as_signed(operand(0), bits_of(from)));
  case llvm::Instruction::UIToFP:
    return convert_to_float(FloatOp::FromUnsigned,
                            out_.arithmetic(Op::ZeroExtend, operand(0), {}, bits_of(from)));
  case llvm::Instruction::FPExt:
  case llvm::Instruction::FPTrunc:
    return on_floats(FloatOp::FromOtherWidth, float_bits(instruction.getType()), operand(0),
                     constant(float_bits(from)));
  case llvm::Instruction::FPToSI: return convert_to_integer(FloatOp::ToSigned);
  case llvm::Instruction::FPToUI: return convert_to_integer(FloatOp::ToUnsigned);
  default: return std::nullopt;
  }
}

// Without its sign, a float's bits rise through zero, the subnormals, the normals, infinity and the NaNs.
// LLVM gives the positive classes the bits 6 to 9 of its mask, the negative ones the bits 5 down to 2, and
// the NaNs 0 and 1.
Operand InstructionLowering::classify(Operand value, unsigned bits, std::uint64_t classes) {
  const Value least_normal = Value{1} << (bits == 32 ? 23U : 52U);
  const Value infinity = static_cast<Value>(low_bits(-1, bits - 1)) - least_normal + 1;
  const Operand size = out_.arithmetic(Op::ZeroExtend, value, {}, bits - 1);
  Operand rank = constant(0);
  for (const Value bound : {Value{1}, least_normal, infinity})
    rank = out_.arithmetic(Op::Add, rank, out_.arithmetic(Op::Le, constant(bound), size));
  const Operand of_number = out_.value_of({.op = Op::Select,
                                           .a = out_.arithmetic(Op::Lt, value, constant(0)),
                                           .b = out_.arithmetic(Op::Sub, constant(5), rank),
                                           .c = out_.arithmetic(Op::Add, constant(6), rank)});
  const Operand bit = out_.value_of({.op = Op::Select,
                                     .a = out_.arithmetic(Op::Lt, constant(infinity), size),
                                     .b = constant(1),
                                     .c = of_number});
  return out_.arithmetic(Op::And, out_.arithmetic(Op::LShr, constant(static_cast<Value>(classes)), bit),
                         constant(1));
}

std::optional<Operand> InstructionLowering::call_math(llvm::CallInst& call, std::string_view name) {
  llvm::Type* type = call.arg_size() == 0 ? nullptr : call.getArgOperand(0)->getType();
  if (type == nullptr || !(type->isFloatTy() || type->isDoubleTy() || type->isX86_FP80Ty()))
    return std::nullopt;
  const unsigned bits = float_bits(type);
  const auto argument = [&](unsigned index) {
    return index < call.arg_size() ? scalar(call.getArgOperand(index)) : Operand{};
  };
  if (name.starts_with("llvm.is.fpclass") && bits != kLongDoubleBits)
    return classify(argument(0), bits, static_cast<std::uint64_t>(argument(1).value));
  if (name.starts_with("llvm.fmuladd"))
    return on_floats(FloatOp::Add, bits, on_floats(FloatOp::Mul, bits, argument(0), argument(1)),
                     argument(2));
  if (name.starts_with("llvm."))
    name = name.substr(5, name.find('.', 5) - 5);
  else if (bits != 64 && name.ends_with(bits == 32 ? 'f' : 'l'))
    name.remove_suffix(1);
  const std::optional<FloatOp> function = math_function(name == "minnum"   ? "fmin"
                                                        : name == "maxnum" ? "fmax"
                                                                           : name);
  if (!function || call.getType() != type) return std::nullopt;
  return on_floats(*function, bits, argument(0), argument(1));
}

} // namespace tracecount::c
