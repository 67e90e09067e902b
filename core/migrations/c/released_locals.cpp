#include "core/migrations/c/released_locals.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/checks/lifetimes.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/locals.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

void end_local(llvm::AllocaInst& local, llvm::Instruction& before) {
  llvm::IRBuilder<> out(&before);
  llvm::Type* bytes = llvm::PointerType::getUnqual(out.getInt8Ty());
  out.CreateCall(local.getModule()->getOrInsertFunction(kEndOfLocal, out.getVoidTy(), bytes),
                 out.CreatePointerCast(&local, bytes));
}

using Markers = std::vector<llvm::IntrinsicInst*>;

/// Moves the allocation to where the inlined call begins, so that each call has a block of its own.
void end_at_markers(llvm::AllocaInst& local, const Markers& markers, const llvm::DominatorTree& dominators) {
  const auto starts = [](const llvm::IntrinsicInst* each) { return is_start(*each); };
  for (llvm::IntrinsicInst* marker : markers) {
    llvm::Value* pointer = marker->getArgOperand(1);
    marker->setArgOperand(1, llvm::UndefValue::get(pointer->getType()));
    if (pointer != &local) llvm::RecursivelyDeleteTriviallyDeadInstructions(pointer, nullptr, nullptr);
  }
  if (llvm::count_if(markers, starts) != 1) return;
  llvm::IntrinsicInst* start = *llvm::find_if(markers, starts);
  if (!llvm::all_of(local.uses(), [&](const llvm::Use& use) { return dominators.dominates(start, use); }))
    return;
  local.moveBefore(start);
  for (llvm::IntrinsicInst* marker : markers)
    if (marker != start) end_local(local, *marker);
}

} // namespace

// A flag beside a scalar says whether it has been written.
void guard_reads_as_released(llvm::AllocaInst& local) {
  if (local.getAllocatedType()->isAggregateType() || !llvm::isAllocaPromotable(&local)) return;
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

void end_frames_as_released(llvm::Function& function) {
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
