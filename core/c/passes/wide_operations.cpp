#include "core/c/passes/wide_operations.hpp"

#include "core/c/passes/builtins.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

/// The runtime takes words and gives one, since versions of clang pass an integer of 128 bits in different
/// ways.
llvm::Value* divide_by_runtime(llvm::Instruction& division) {
  llvm::IRBuilder<> out(&division);
  llvm::Type* word = out.getInt64Ty();
  const unsigned opcode = division.getOpcode();
  std::vector<llvm::Value*> arguments;
  for (llvm::Value* operand : division.operands())
    arguments.insert(arguments.end(),
                     {out.CreateTrunc(operand, word), out.CreateTrunc(out.CreateLShr(operand, 64), word)});
  arguments.push_back(
      out.getInt64(is_one_of(opcode, llvm::Instruction::SDiv, llvm::Instruction::SRem) ? 1 : 0));
  arguments.push_back(
      out.getInt64(is_one_of(opcode, llvm::Instruction::URem, llvm::Instruction::SRem) ? 1 : 0));
  arguments.push_back(nullptr);
  const llvm::FunctionCallee divide = division.getModule()->getOrInsertFunction(
      "__tc_divide_wide", llvm::FunctionType::get(word, std::vector(arguments.size(), word), false));
  const auto bits_from = [&](std::uint64_t shift) {
    arguments.back() = out.getInt64(shift);
    return out.CreateShl(out.CreateZExt(out.CreateCall(divide, arguments), division.getType()), shift);
  };
  llvm::Value* low = bits_from(0);
  return out.CreateOr(low, bits_from(64));
}

/// Null if there is no such operation.
llvm::Value* update_by_loop(llvm::AtomicRMWInst& update) {
  using Update = llvm::AtomicRMWInst;
  const Update::BinOp kind = update.getOperation();
  if (!is_one_of(kind, Update::Add, Update::Sub, Update::And, Update::Or, Update::Xor)) return nullptr;
  llvm::BasicBlock* before = update.getParent();
  llvm::BasicBlock* after = before->splitBasicBlock(&update);
  before->getTerminator()->eraseFromParent();
  llvm::IRBuilder<> out(before);
  out.SetCurrentDebugLocation(update.getDebugLoc());
  const auto operation = kind == Update::Add   ? llvm::Instruction::Add
                         : kind == Update::Sub ? llvm::Instruction::Sub
                         : kind == Update::And ? llvm::Instruction::And
                         : kind == Update::Or  ? llvm::Instruction::Or
                                               : llvm::Instruction::Xor;
  llvm::Value* old = update_in_loop(
      out, update.getPointerOperand(), update.getType(), update.getOrdering(),
      [&](llvm::Value* value) { return out.CreateBinOp(operation, value, update.getValOperand()); });
  out.CreateBr(after);
  return old;
}

} // namespace

void expand_wide_operations(llvm::Function& function) {
  std::vector<llvm::Instruction*> wide;
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (instruction.getType()->isIntegerTy(128) &&
        (instruction.isIntDivRem() || llvm::isa<llvm::AtomicRMWInst>(instruction)))
      wide.push_back(&instruction);
  for (llvm::Instruction* instruction : wide) {
    auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(instruction);
    llvm::Value* result = update != nullptr ? update_by_loop(*update) : divide_by_runtime(*instruction);
    if (result == nullptr) continue;
    instruction->replaceAllUsesWith(result);
    instruction->eraseFromParent();
  }
}

} // namespace tracecount::c
