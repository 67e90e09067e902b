#include "core/c/passes/locals.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

std::vector<llvm::AllocaInst*> static_locals(llvm::Function& function) {
  std::vector<llvm::AllocaInst*> locals;
  for (llvm::Instruction& instruction : function.getEntryBlock())
    if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction); local && !local->isArrayAllocation())
      locals.push_back(local);
  return locals;
}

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

/// A flag beside the scalar says whether it has been written. A function may end without giving a result.
void guard_reads(llvm::AllocaInst& local) {
  llvm::IRBuilder<> out(&local);
  llvm::AllocaInst* written = out.CreateAlloca(out.getInt1Ty());
  out.CreateStore(out.getFalse(), written);
  for (llvm::User* user : local.users()) {
    auto* access = llvm::cast<llvm::Instruction>(user);
    out.SetInsertPoint(access);
    if (llvm::isa<llvm::StoreInst>(access))
      out.CreateStore(out.getTrue(), written);
    else if (llvm::isa<llvm::LoadInst>(access) && !has_mark(*access, Mark::Copy))
      out.CreateCall(declare_guard(*local.getModule(), kWrittenGuard),
                     out.CreateLoad(out.getInt1Ty(), written));
  }
}

void end_local(llvm::AllocaInst& local, llvm::Instruction& before) {
  llvm::IRBuilder<> out(&before);
  llvm::Type* bytes = llvm::PointerType::getUnqual(out.getInt8Ty());
  out.CreateCall(local.getModule()->getOrInsertFunction(kEndOfLocal, out.getVoidTy(), bytes),
                 out.CreatePointerCast(&local, bytes));
}

using Markers = std::vector<llvm::IntrinsicInst*>;

/// Moves the allocation to where the inlined call begins, so that each call has a block of its own.
void end_at_markers(llvm::AllocaInst& local, const Markers& markers, const llvm::DominatorTree& dominators) {
  const auto is_start = [](const llvm::IntrinsicInst* each) {
    return each->getIntrinsicID() == llvm::Intrinsic::lifetime_start;
  };
  for (llvm::IntrinsicInst* marker : markers) {
    llvm::Value* pointer = marker->getArgOperand(1);
    marker->setArgOperand(1, llvm::UndefValue::get(pointer->getType()));
    if (pointer != &local) llvm::RecursivelyDeleteTriviallyDeadInstructions(pointer, nullptr, nullptr);
  }
  if (llvm::count_if(markers, is_start) != 1) return;
  llvm::IntrinsicInst* start = *llvm::find_if(markers, is_start);
  if (!llvm::all_of(local.uses(), [&](const llvm::Use& use) { return dominators.dominates(start, use); }))
    return;
  local.moveBefore(start);
  for (llvm::IntrinsicInst* marker : markers)
    if (marker != start) end_local(local, *marker);
}

} // namespace

void zero_promotable_locals(llvm::Function& function, bool strict) {
  const llvm::DataLayout& layout = function.getParent()->getDataLayout();
  for (llvm::AllocaInst* local : static_locals(function)) {
    if (has_mark(*local, Mark::Zeroed) || !is_splittable(*local)) continue;
    mark(*local, Mark::Zeroed);
    llvm::Type* type = local->getAllocatedType();
    const bool is_scalar = !type->isAggregateType() && llvm::isAllocaPromotable(local);
    if (strict && is_scalar) guard_reads(*local);
    llvm::IRBuilder<> out(local->getNextNode());
    if (is_scalar)
      out.CreateStore(llvm::Constant::getNullValue(type), local);
    else
      out.CreateMemSet(local, out.getInt8(0), layout.getTypeAllocSize(type), local->getAlign());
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

void end_locals_on_return(llvm::Function& function) {
  llvm::DenseMap<const llvm::Value*, Markers> markers;
  std::vector<llvm::Instruction*> returns;
  std::vector<llvm::Instruction*> thread_exits;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (instruction.isLifetimeStartOrEnd())
      markers[llvm::getUnderlyingObject(instruction.getOperand(1), 0)].push_back(
          llvm::cast<llvm::IntrinsicInst>(&instruction));
    if (function.getName() == "main") continue;
    if (llvm::isa<llvm::ReturnInst>(instruction)) returns.push_back(&instruction);
    if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction))
      if (call->getCalledOperand()->getName() == "__tc_end_thread") thread_exits.push_back(&instruction);
  }
  const llvm::DominatorTree dominators(function);
  for (llvm::AllocaInst* local : static_locals(function)) {
    if (llvm::onlyUsedByLifetimeMarkers(local)) continue;
    if (const auto found = markers.find(local); found != markers.end())
      end_at_markers(*local, found->second, dominators);
    else
      for (llvm::Instruction* leave : returns) end_local(*local, *leave);
    for (llvm::Instruction* exit : thread_exits)
      if (dominators.dominates(local, exit)) end_local(*local, *exit);
  }
}

} // namespace tracecount::c
