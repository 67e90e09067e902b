#include "core/c/passes/guards.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

bool is_outside_a_local(llvm::Instruction& access) {
  const llvm::DataLayout& layout = access.getModule()->getDataLayout();
  const llvm::Value* pointer = llvm::getLoadStorePointerOperand(&access);
  if (pointer == nullptr) return false;
  llvm::APInt offset(64, 0);
  const auto* local =
      llvm::dyn_cast<llvm::AllocaInst>(pointer->stripAndAccumulateConstantOffsets(layout, offset, true));
  if (local == nullptr || local->isArrayAllocation()) return false;
  const std::uint64_t size = layout.getTypeAllocSize(local->getAllocatedType());
  return offset.uge(size) ||
         offset.getZExtValue() + std::uint64_t{layout.getTypeStoreSize(llvm::getLoadStoreType(&access))} >
             size;
}

} // namespace

llvm::FunctionCallee declare_guard(llvm::Module& module, const char* name) {
  llvm::LLVMContext& context = module.getContext();
  return module.getOrInsertFunction(name, llvm::Type::getVoidTy(context), llvm::Type::getInt1Ty(context));
}

void guard_divisions(llvm::Module& module) {
  const llvm::FunctionCallee guard = module.getOrInsertFunction(
      kDivisorGuard, llvm::FunctionType::get(llvm::Type::getVoidTy(module.getContext()), true));
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (!instruction.isIntDivRem() || !instruction.getType()->isIntegerTy()) continue;
      llvm::Value* divisor = instruction.getOperand(1);
      const bool is_signed =
          is_one_of(instruction.getOpcode(), llvm::Instruction::SDiv, llvm::Instruction::SRem);
      const auto* known = llvm::dyn_cast<llvm::ConstantInt>(divisor);
      if (known != nullptr && !known->isZero() && !(is_signed && known->isMinusOne())) continue;
      llvm::IRBuilder<> out(&instruction);
      llvm::Type* type = divisor->getType();
      out.CreateCall(guard, {out.CreateIsNotNull(divisor), divisor,
                             is_signed ? instruction.getOperand(0) : llvm::Constant::getNullValue(type),
                             out.getInt32(type->getIntegerBitWidth())});
    }
}

void guard_local_bounds(llvm::Module& module) {
  const llvm::FunctionCallee guard = declare_guard(module, kBoundsGuard);
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function))
      if (is_outside_a_local(instruction))
        llvm::IRBuilder<>(&instruction).CreateCall(guard, llvm::ConstantInt::getFalse(module.getContext()));
}

} // namespace tracecount::c
