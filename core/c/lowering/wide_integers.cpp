// Integers of 128 bits. Each is two parts, its low word and its high one, so copies, phis and calls need
// nothing new. Division has become a call of the runtime (core/c/passes/wide_operations.hpp).
#include "core/c/lowering/instructions.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/program/values/pairs.hpp"

namespace tracecount::c {
namespace {

class WideArithmetic {
public:
  explicit WideArithmetic(Builder& out) : out_(out) {}

  Parts bitwise(Op op, const Parts& a, const Parts& b) { return {on(op, a[0], b[0]), on(op, a[1], b[1])}; }

  Parts add(const Parts& a, const Parts& b) {
    const Operand low = on(Op::Add, a[0], b[0]);
    return {low, on(Op::Add, on(Op::Add, a[1], b[1]), on(Op::ULt, low, a[0]))};
  }

  Parts subtract(const Parts& a, const Parts& b) {
    return {on(Op::Sub, a[0], b[0]), on(Op::Sub, on(Op::Sub, a[1], b[1]), on(Op::ULt, a[0], b[0]))};
  }

  Parts multiply(const Parts& a, const Parts& b) {
    const auto low = [&](Operand word) { return out_.arithmetic(Op::ZeroExtend, word, {}, 32); };
    const auto high = [&](Operand word) { return on(Op::LShr, word, constant(32)); };
    const Operand first =
        on(Op::Add, on(Op::Mul, high(a[0]), low(b[0])), high(on(Op::Mul, low(a[0]), low(b[0]))));
    const Operand second = on(Op::Add, on(Op::Mul, low(a[0]), high(b[0])), low(first));
    const Operand carried =
        on(Op::Add, on(Op::Mul, high(a[0]), high(b[0])), on(Op::Add, high(first), high(second)));
    return {on(Op::Mul, a[0], b[0]),
            on(Op::Add, carried, on(Op::Add, on(Op::Mul, a[0], b[1]), on(Op::Mul, a[1], b[0])))};
  }

  /// A register's shift takes its amount modulo 64. The bits that cross are moved in two steps, so that 0
  /// moves none.
  Parts shift(Op op, const Parts& a, Operand amount) {
    const bool to_left = op == Op::Shl;
    const Operand leaving = a[to_left ? 0 : 1];
    const Op back = to_left ? Op::LShr : Op::Shl;
    const Operand moved = on(op, leaving, amount);
    const Operand crossing = on(back, on(back, leaving, constant(1)), on(Op::Xor, amount, constant(63)));
    const Operand is_far = on(Op::And, amount, constant(64));
    const Operand receiving = pick(
        is_far, moved, on(Op::Or, on(to_left ? Op::Shl : Op::LShr, a[to_left ? 1 : 0], amount), crossing));
    const Operand rest = pick(is_far, op == Op::AShr ? sign_of(a[1]) : constant(0), moved);
    return to_left ? Parts{rest, receiving} : Parts{receiving, rest};
  }

  Operand compare(llvm::CmpInst::Predicate predicate, const Parts& a, const Parts& b) {
    using llvm::CmpInst;
    if (llvm::ICmpInst::isEquality(predicate))
      return on(Op::Eq, on(Op::And, on(Op::Eq, a[0], b[0]), on(Op::Eq, a[1], b[1])),
                constant(predicate == CmpInst::ICMP_EQ ? 1 : 0));
    if (llvm::ICmpInst::isGT(predicate) || llvm::ICmpInst::isGE(predicate))
      return compare(CmpInst::getSwappedPredicate(predicate), b, a);
    return pick(on(Op::Eq, a[1], b[1]),
                on(CmpInst::isStrictPredicate(predicate) ? Op::ULt : Op::ULe, a[0], b[0]),
                on(CmpInst::isSigned(predicate) ? Op::Lt : Op::ULt, a[1], b[1]));
  }

  Operand sign_of(Operand word) { return on(Op::AShr, word, constant(63)); }

private:
  Operand on(Op op, Operand a, Operand b) { return out_.arithmetic(op, a, b); }
  Operand pick(Operand condition, Operand yes, Operand no) {
    return condition.is_constant() ? condition.value != 0 ? yes : no
                                   : out_.value_of({.op = Op::Select, .a = condition, .b = yes, .c = no});
  }

  Builder& out_;
};

} // namespace

Operand InstructionLowering::cell_value(llvm::Value* value) {
  if (!is_wide(value->getType())) return scalar(value);
  const Parts words = parts(value);
  return out_.value_of({.op = Op::MakePair, .a = words[0], .b = words[1]});
}

Parts InstructionLowering::parts_in_cell(Operand value, unsigned bits) {
  if (bits != kPairBits) return {value};
  return {out_.value_of({.op = Op::HalfOfPair, .a = value, .b = constant(0)}),
          out_.value_of({.op = Op::HalfOfPair, .a = value, .b = constant(1)})};
}

std::optional<Parts> InstructionLowering::compute_wide(llvm::Instruction& instruction) {
  if (!llvm::isa<llvm::BinaryOperator, llvm::ICmpInst, llvm::CastInst>(instruction)) return std::nullopt;
  llvm::Type* from = instruction.getOperand(0)->getType();
  if (!is_wide(from) && !is_wide(instruction.getType())) return std::nullopt;
  WideArithmetic wide(out_);
  const Parts a = parts(instruction.getOperand(0));
  const Parts b = parts(instruction.getOperand(instruction.getNumOperands() - 1));
  switch (instruction.getOpcode()) {
  case llvm::Instruction::And: return wide.bitwise(Op::And, a, b);
  case llvm::Instruction::Or: return wide.bitwise(Op::Or, a, b);
  case llvm::Instruction::Xor: return wide.bitwise(Op::Xor, a, b);
  case llvm::Instruction::Add: return wide.add(a, b);
  case llvm::Instruction::Sub: return wide.subtract(a, b);
  case llvm::Instruction::Mul: return wide.multiply(a, b);
  case llvm::Instruction::Shl: return wide.shift(Op::Shl, a, b[0]);
  case llvm::Instruction::LShr: return wide.shift(Op::LShr, a, b[0]);
  case llvm::Instruction::AShr: return wide.shift(Op::AShr, a, b[0]);
  case llvm::Instruction::ICmp:
    return Parts{wide.compare(llvm::cast<llvm::ICmpInst>(instruction).getPredicate(), a, b)};
  case llvm::Instruction::IntToPtr:
  case llvm::Instruction::Trunc:
    return Parts{out_.arithmetic(Op::Move, a[0], {}, bits_of(instruction.getType()))};
  case llvm::Instruction::PtrToInt:
  case llvm::Instruction::ZExt:
    return Parts{out_.arithmetic(Op::ZeroExtend, a[0], {}, bits_of(from)), constant(0)};
  case llvm::Instruction::SExt: {
    const Operand low = as_signed(a[0], bits_of(from));
    return Parts{low, wide.sign_of(low)};
  }
  default:
    refuse(std::string("the operation '") + instruction.getOpcodeName() + "' on an integer of 128 bits");
  }
}

} // namespace tracecount::c
