#include "core/c/passes/checks/lifetimes.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/locals.hpp"
#include "core/c/source/source_names.hpp"

#include <llvm/IR/Dominators.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

/// Where clang notes which way leaves a scope: a local without a name that only gets numbers, and is only
/// switched on.
bool is_slot_for_exits(const llvm::AllocaInst& local) {
  return variable_of(local) == nullptr && llvm::all_of(local.users(), [](const llvm::User* user) {
           if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(user))
             return llvm::isa<llvm::ConstantInt>(store->getValueOperand());
           return llvm::isa<llvm::LoadInst>(user) && llvm::all_of(user->users(), [](const llvm::User* each) {
                    return llvm::isa<llvm::SwitchInst>(each);
                  });
         });
}

/// Follows the way that the store has chosen, through the blocks that only mark lives, and goes straight to
/// its end.
void take_short_way(llvm::StoreInst& choice) {
  constexpr int kMostBlocks = 64;
  const auto reads_slot = [&](const llvm::Value& value) {
    const auto* load = llvm::dyn_cast<llvm::LoadInst>(&value);
    return load != nullptr && load->getPointerOperand() == choice.getPointerOperand();
  };
  std::vector<llvm::Instruction*> passed;
  std::size_t before_goal = 0;
  llvm::BasicBlock* goal = nullptr;
  llvm::Instruction* at = choice.getNextNode();
  for (int blocks = 0; blocks < kMostBlocks; ++blocks) {
    for (; is_for_lifetime(*at) || reads_slot(*at); at = at->getNextNode())
      if (at->isLifetimeStartOrEnd()) passed.push_back(at);
    if (auto* fork = llvm::dyn_cast<llvm::SwitchInst>(at);
        fork != nullptr && reads_slot(*fork->getCondition())) {
      goal = fork->findCaseValue(llvm::cast<llvm::ConstantInt>(choice.getValueOperand()))->getCaseSuccessor();
      before_goal = passed.size();
      at = &goal->front();
    } else if (llvm::isa<llvm::BranchInst>(at) && at->getNumSuccessors() == 1) {
      at = &at->getSuccessor(0)->front();
    } else {
      break;
    }
  }
  if (goal == nullptr || !goal->phis().empty()) return;
  llvm::BasicBlock* block = choice.getParent();
  if (!choice.getNextNode()->isTerminator()) block->splitBasicBlock(choice.getNextNode());
  llvm::Instruction* jump = block->getTerminator();
  llvm::IRBuilder<> out(jump);
  for (const llvm::Instruction* marker : llvm::ArrayRef<llvm::Instruction*>(passed).take_front(before_goal)) {
    llvm::Instruction* copy = marker->clone();
    copy->setOperand(1, out.CreatePointerCast(marker->getOperand(1)->stripPointerCasts(),
                                              marker->getOperand(1)->getType()));
    out.Insert(copy);
  }
  jump->setSuccessor(0, goal);
}

void remove_markers(const LocalUses& uses) {
  for (llvm::Instruction* marker : uses.markers) {
    auto* cast = llvm::dyn_cast<llvm::BitCastInst>(marker->getOperand(1));
    marker->eraseFromParent();
    if (cast != nullptr && cast->use_empty()) cast->eraseFromParent();
  }
}

void call_on_local(const char* function, llvm::AllocaInst& local, llvm::Instruction& before) {
  llvm::IRBuilder<> out(&before);
  llvm::Type* bytes = llvm::PointerType::getUnqual(out.getInt8Ty());
  out.CreateCall(local.getModule()->getOrInsertFunction(function, out.getVoidTy(), bytes),
                 out.CreatePointerCast(&local, bytes));
}

/// Gives its flag; null if it needs none.
llvm::AllocaInst* flag_life(llvm::AllocaInst& local, const LocalUses& uses) {
  if (uses.starts().empty()) return nullptr;
  llvm::IRBuilder<> out(&local);
  llvm::AllocaInst* alive = out.CreateAlloca(out.getInt1Ty());
  mark(*alive, Mark::Zeroed);
  out.CreateStore(out.getTrue(), alive); // nothing can point to it before its first start
  for (llvm::Instruction* marker : uses.markers)
    llvm::IRBuilder<>(marker).CreateStore(out.getInt1(is_start(*marker)), alive);
  for (const LocalUses::Access& access : uses.accesses) {
    if (has_mark(*access.instruction, Mark::Copy)) continue;
    out.SetInsertPoint(access.instruction);
    add_check(out, Check::Alive, {out.CreateLoad(out.getInt1Ty(), alive)});
  }
  return alive;
}

} // namespace

bool is_for_lifetime(const llvm::Value& value) {
  const auto is_marker = [](const llvm::Value* each) {
    return llvm::isa<llvm::Instruction>(each) && llvm::cast<llvm::Instruction>(each)->isLifetimeStartOrEnd();
  };
  return is_marker(&value) || (llvm::isa<llvm::BitCastInst>(value) && !value.use_empty() &&
                               llvm::all_of(value.users(), is_marker));
}

void tidy_scopes(llvm::Function& function) {
  if (llvm::none_of(llvm::instructions(function),
                    [](const llvm::Instruction& each) { return each.isLifetimeStartOrEnd(); }))
    return;
  for (llvm::AllocaInst* local : static_locals(function)) {
    const llvm::DILocalVariable* variable = variable_of(*local);
    if (function.getName() == "main" && variable != nullptr &&
        variable->getScope() == function.getSubprogram())
      remove_markers(LocalUses(*local));
    else if (is_slot_for_exits(*local))
      for (llvm::User* user : local->users())
        if (auto* store = llvm::dyn_cast<llvm::StoreInst>(user)) take_short_way(*store);
  }
  llvm::EliminateUnreachableBlocks(function);
}

void check_direct_uses(llvm::AllocaInst& local) { flag_life(local, LocalUses(local)); }

void end_locals(llvm::Function& function) {
  std::vector<llvm::Instruction*> exits;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
    if (function.getName() != "main" &&
        (llvm::isa<llvm::ReturnInst>(instruction) ||
         (call != nullptr && call->getCalledOperand()->getName() == "__tc_end_thread")))
      exits.push_back(&instruction);
  }
  llvm::DominatorTree dominators(function);
  std::vector<llvm::AllocaInst*> flags;
  for (llvm::AllocaInst* local : static_locals(function)) {
    const LocalUses uses(*local);
    llvm::AllocaInst* flag = flag_life(*local, uses);
    if (flag != nullptr) flags.push_back(flag);
    if (uses.escapes && (flag != nullptr || !exits.empty())) {
      mark(*local, Mark::Mortal);
      if (flag == nullptr) call_on_local(kStartOfLocal, *local, *local->getNextNode());
      for (llvm::Instruction* marker : uses.markers)
        call_on_local(is_start(*marker) ? kStartOfLocal : kEndOfLocal, *local, *marker);
      for (llvm::Instruction* exit : exits)
        if (dominators.dominates(local, exit)) call_on_local(kEndOfLocal, *local, *exit);
    }
    remove_markers(uses);
  }
  llvm::PromoteMemToReg(flags, dominators);
}

} // namespace tracecount::c
