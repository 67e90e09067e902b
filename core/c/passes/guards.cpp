#include "core/c/passes/guards.hpp"
#include "tracecount/names.hpp"

#include <llvm/ADT/SetVector.h>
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

using Phis = llvm::SetVector<llvm::PHINode*>;

/// If so, it adds the phis that pass the flag on. LLVM does not see through their cycles.
bool is_always_set(llvm::Value& flag, Phis& set) {
  Phis met;
  const auto may_be_set = [&](llvm::Value* value) {
    auto* phi = llvm::dyn_cast<llvm::PHINode>(value);
    if (phi != nullptr && !set.contains(phi)) met.insert(phi);
    return phi != nullptr || value == llvm::ConstantInt::getTrue(value->getContext());
  };
  if (!may_be_set(&flag)) return false;
  // NOLINTNEXTLINE(modernize-loop-convert): the set grows meanwhile
  for (std::size_t next = 0; next < met.size(); ++next)
    if (!llvm::all_of(met[next]->incoming_values(), may_be_set)) return false;
  set.insert(met.begin(), met.end());
  return true;
}

} // namespace

llvm::FunctionCallee declare_guard(llvm::Module& module, const char* name) {
  llvm::LLVMContext& context = module.getContext();
  return module.getOrInsertFunction(name, llvm::Type::getVoidTy(context), llvm::Type::getInt1Ty(context));
}

void add_check(llvm::IRBuilder<>& out, Check check, std::initializer_list<llvm::Value*> operands) {
  std::vector<llvm::Value*> arguments{out.getInt8(static_cast<std::uint8_t>(check))};
  arguments.insert(arguments.end(), operands);
  if (operands.size() == 1) arguments.push_back(out.getInt8(0));
  out.CreateCall(out.GetInsertBlock()->getModule()->getOrInsertFunction(
                     kCheckGuard, llvm::FunctionType::get(out.getVoidTy(), true)),
                 arguments);
}

std::optional<Check> check_made_by(const llvm::Value& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  if (call == nullptr || call->getCalledOperand()->getName() != kCheckGuard) return std::nullopt;
  return static_cast<Check>(llvm::cast<llvm::ConstantInt>(call->getArgOperand(0))->getZExtValue());
}

void remove_passing_checks(llvm::Function& function) {
  Phis flags;
  for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
    const std::optional<Check> check = check_made_by(instruction);
    if (!check) continue;
    const auto* a = llvm::dyn_cast<llvm::ConstantInt>(instruction.getOperand(1));
    const auto* b = llvm::dyn_cast<llvm::ConstantInt>(instruction.getOperand(2));
    if (is_one_of(*check, Check::Written, Check::Alive)
            ? is_always_set(*instruction.getOperand(1), flags)
            : a != nullptr && b != nullptr &&
                  passes(*check, a->getBitWidth(), a->getSExtValue(), b->getSExtValue()))
      instruction.eraseFromParent();
  }
  for (llvm::PHINode* flag : flags) flag->replaceAllUsesWith(llvm::ConstantInt::getTrue(flag->getType()));
  for (llvm::PHINode* flag : flags) flag->eraseFromParent();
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
