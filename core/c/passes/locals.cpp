#include "core/c/passes/locals.hpp"

#include "core/c/lowering/primitives.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

/// Whether the address is only used for accesses at constant offsets, so that SROA will take it apart.
bool is_splittable(const llvm::Value& pointer) {
  return llvm::all_of(pointer.uses(), [](const llvm::Use& use) {
    const auto* user = llvm::cast<llvm::Instruction>(use.getUser());
    if (const auto* element = llvm::dyn_cast<llvm::GetElementPtrInst>(user))
      return element->hasAllConstantIndices() && is_splittable(*element);
    if (llvm::isa<llvm::BitCastInst>(user)) return is_splittable(*user);
    if (const auto* block = llvm::dyn_cast<llvm::MemIntrinsic>(user))
      return llvm::isa<llvm::ConstantInt>(block->getLength());
    return user->isLifetimeStartOrEnd() || llvm::isa<llvm::LoadInst>(user) ||
           (llvm::isa<llvm::StoreInst>(user) &&
            use.getOperandNo() == llvm::StoreInst::getPointerOperandIndex());
  });
}

} // namespace

std::vector<llvm::AllocaInst*> static_locals(llvm::Function& function) {
  std::vector<llvm::AllocaInst*> locals;
  for (llvm::Instruction& instruction : function.getEntryBlock())
    if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction); local && !local->isArrayAllocation())
      locals.push_back(local);
  return locals;
}

void LocalUses::add(llvm::Instruction& pointer, std::uint64_t offset) {
  const llvm::DataLayout& layout = pointer.getModule()->getDataLayout();
  for (const llvm::Use& use : pointer.uses()) {
    auto* user = llvm::cast<llvm::Instruction>(use.getUser());
    const unsigned operand = use.getOperandNo();
    if (llvm::isa<llvm::GetElementPtrInst, llvm::BitCastInst>(user)) {
      llvm::APInt more(64, 0);
      if (auto* element = llvm::dyn_cast<llvm::GetElementPtrInst>(user))
        element->accumulateConstantOffset(layout, more);
      add(*user, offset + more.getZExtValue());
    } else if (user->isLifetimeStartOrEnd()) {
      markers.push_back(user);
    } else if (const auto* block = llvm::dyn_cast<llvm::MemIntrinsic>(user)) {
      const auto* length = llvm::dyn_cast<llvm::ConstantInt>(block->getLength());
      accesses.push_back({user, offset, operand == 0 && length != nullptr ? length->getZExtValue() : 0});
    } else if (llvm::isa<llvm::StoreInst>(user) && operand == llvm::StoreInst::getPointerOperandIndex()) {
      accesses.push_back({user, offset, layout.getTypeStoreSize(llvm::getLoadStoreType(user))});
    } else if (llvm::isa<llvm::LoadInst, llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(user) &&
               operand == 0) {
      accesses.push_back({user, offset, 0});
    } else {
      const auto* call = llvm::dyn_cast<llvm::CallInst>(user);
      if (call != nullptr && operand == 0 && is_step_on_cell(call->getCalledOperand()->getName()))
        accesses.push_back({user, offset, 0});
      escapes |= !check_made_by(*user);
    }
  }
}

std::vector<llvm::Instruction*> LocalUses::starts() const {
  std::vector<llvm::Instruction*> starts;
  llvm::copy_if(markers, std::back_inserter(starts),
                [](const llvm::Instruction* each) { return is_start(*each); });
  return starts;
}

bool is_start(const llvm::Instruction& marker) {
  return llvm::cast<llvm::IntrinsicInst>(marker).getIntrinsicID() == llvm::Intrinsic::lifetime_start;
}

void zero_promotable_locals(llvm::Function& function, bool in_each_life,
                            const std::function<void(llvm::AllocaInst&)>& check) {
  const llvm::DataLayout& layout = function.getParent()->getDataLayout();
  for (llvm::AllocaInst* local : static_locals(function)) {
    if (has_mark(*local, Mark::Zeroed) || !is_splittable(*local)) continue;
    mark(*local, Mark::Zeroed);
    llvm::Type* type = local->getAllocatedType();
    const bool is_scalar = !type->isAggregateType() && llvm::isAllocaPromotable(local);
    check(*local);
    std::vector<llvm::Instruction*> starts = LocalUses(*local).starts();
    if (starts.empty() || !in_each_life) starts = {local};
    for (llvm::Instruction* start : starts) {
      llvm::IRBuilder<> out(start->getNextNode());
      if (is_scalar)
        out.CreateStore(llvm::Constant::getNullValue(type), local);
      else
        out.CreateMemSet(local, out.getInt8(0), layout.getTypeAllocSize(type), local->getAlign());
    }
  }
}

void remove_unused_locals(llvm::Function& function) {
  for (llvm::AllocaInst* local : static_locals(function)) {
    std::vector<llvm::Instruction*> uses{local};
    bool only_filled = true;
    for (std::size_t next = 0; only_filled && next < uses.size(); ++next)
      for (llvm::User* user : uses[next]->users()) {
        uses.push_back(llvm::cast<llvm::Instruction>(user));
        only_filled &= llvm::isa<llvm::BitCastInst, llvm::GetElementPtrInst, llvm::MemSetInst>(user) ||
                       uses.back()->isLifetimeStartOrEnd();
      }
    if (!only_filled || !is_splittable(*local)) continue;
    for (llvm::Instruction* use : llvm::reverse(uses)) use->eraseFromParent();
  }
}

} // namespace tracecount::c
