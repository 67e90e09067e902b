// A vector is its bits, in one part for each word. It is loaded, stored and passed on as those, and its
// arithmetic has been split (core/c/passes/vectors.hpp).
#include "core/c/lowering/instructions.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/program/values/arithmetic.hpp"

namespace tracecount::c {
namespace {

unsigned lane_bits(const llvm::Type* vector) {
  const unsigned bits = vector->getScalarSizeInBits();
  if (!is_one_of(bits, 1U, 8U, 16U, 32U, 64U)) refuse("a vector of this type");
  return bits;
}

} // namespace

Parts InstructionLowering::constant_vector(llvm::Constant& vector) {
  const unsigned lane = lane_bits(vector.getType());
  const std::vector<Field> fields = fields_of(vector.getType());
  std::vector<std::uint64_t> words(fields.size());
  for (unsigned i = 0; llvm::Constant* element = vector.getAggregateElement(i); ++i)
    words[i * lane / 64] |= low_bits(symbols_.value_of(*element), lane) << (i * lane % 64);
  Parts all;
  for (const Field& field : fields) all.push_back(constant(wrap(words[all.size()], field.bits)));
  return all;
}

std::optional<Parts> InstructionLowering::compute_on_vectors(llvm::Instruction& instruction) {
  if (instruction.getNumOperands() == 0) return std::nullopt;
  llvm::Value* vector = instruction.getOperand(0);
  if (llvm::isa<llvm::BitCastInst, llvm::FreezeInst>(instruction) &&
      (vector->getType()->isVectorTy() || instruction.getType()->isVectorTy()))
    return parts(vector);
  if (!vector->getType()->isVectorTy()) return std::nullopt;
  const auto* index =
      llvm::dyn_cast<llvm::ConstantInt>(instruction.getOperand(instruction.getNumOperands() - 1));
  if (!llvm::isa<llvm::ExtractElementInst, llvm::InsertElementInst>(instruction) || index == nullptr)
    refuse(std::string("the operation '") + instruction.getOpcodeName() + "' on a vector");
  const unsigned lane = lane_bits(vector->getType());
  const std::uint64_t first_bit = index->getLimitedValue(~0U) * lane;
  if (first_bit >= vector->getType()->getPrimitiveSizeInBits())
    refuse("a lane that the vector does not have");
  Parts words = parts(vector);
  Operand& word = words[first_bit / 64];
  const Operand shift = constant(static_cast<Value>(first_bit % 64));
  if (llvm::isa<llvm::ExtractElementInst>(instruction))
    return Parts{out_.arithmetic(Op::Move, out_.arithmetic(Op::LShr, word, shift), {}, lane)};
  const auto placed = [&](Operand value) {
    return out_.arithmetic(Op::Shl, out_.arithmetic(Op::ZeroExtend, value, {}, lane), shift,
                           fields_of(vector->getType())[first_bit / 64].bits);
  };
  const Operand others =
      out_.arithmetic(Op::And, word, out_.arithmetic(Op::Xor, placed(constant(-1)), constant(-1)));
  word = out_.arithmetic(Op::Or, others, placed(scalar(instruction.getOperand(1))));
  return words;
}

} // namespace tracecount::c
