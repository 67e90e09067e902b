#include "core/c/passes/wide_operations.hpp"

#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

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

/// Null for any other instruction.
llvm::Value* convert_by_runtime(llvm::Instruction& cast) {
  llvm::IRBuilder<> out(&cast);
  llvm::Type* word = out.getInt64Ty();
  llvm::Module& module = *cast.getModule();
  const auto is_real = [](const llvm::Type* type) {
    return type->isFloatTy() || type->isDoubleTy() || type->isX86_FP80Ty();
  };
  llvm::Value* from = cast.getOperand(0);
  if (llvm::isa<llvm::SIToFPInst, llvm::UIToFPInst>(cast) && from->getType()->isIntegerTy(128) &&
      is_real(cast.getType()))
    return out.CreateCall(
        module.getOrInsertFunction("__tc_wide_to_" + std::to_string(cast.getType()->getScalarSizeInBits()),
                                   cast.getType(), word, word, word),
        {out.CreateTrunc(from, word), out.CreateTrunc(out.CreateLShr(from, 64), word),
         out.getInt64(llvm::isa<llvm::SIToFPInst>(cast) ? 1 : 0)});
  if (!llvm::isa<llvm::FPToSIInst, llvm::FPToUIInst>(cast) || !cast.getType()->isIntegerTy(128) ||
      !is_real(from->getType()))
    return nullptr;
  from = out.CreateFPExt(from, llvm::Type::getX86_FP80Ty(cast.getContext()));
  const llvm::FunctionCallee convert =
      module.getOrInsertFunction("__tc_real_to_wide", word, from->getType(), word);
  const auto bits_from = [&](std::uint64_t shift) {
    return out.CreateShl(out.CreateZExt(out.CreateCall(convert, {from, out.getInt64(shift)}), cast.getType()),
                         shift);
  };
  llvm::Value* low = bits_from(0);
  return out.CreateOr(low, bits_from(64));
}

} // namespace

void expand_wide_operations(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
    llvm::Value* result = instruction.isCast() ? convert_by_runtime(instruction)
                          : instruction.isIntDivRem() && instruction.getType()->isIntegerTy(128)
                              ? divide_by_runtime(instruction)
                              : nullptr;
    if (result == nullptr) continue;
    instruction.replaceAllUsesWith(result);
    instruction.eraseFromParent();
  }
}

} // namespace tracecount::c
