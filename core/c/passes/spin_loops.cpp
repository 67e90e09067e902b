#include "core/c/passes/spin_loops.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/source/places.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IntrinsicInst.h>

namespace tracecount::c {
namespace {

const llvm::Value* without_casts(const llvm::Value* value) {
  while (const auto* cast = llvm::dyn_cast<llvm::CastInst>(value)) value = cast->getOperand(0);
  return value;
}

bool is_address_arithmetic(const llvm::Value* value) {
  return llvm::isa<llvm::GetElementPtrInst, llvm::CastInst, llvm::BinaryOperator>(value);
}

/// Whether the two are the same computation on the same values.
bool is_same_address(const llvm::Value* a, const llvm::Value* b, int depth = 8) {
  a = a->stripPointerCasts();
  b = b->stripPointerCasts();
  if (a == b) return true;
  if (depth == 0 || !is_address_arithmetic(a) || !is_address_arithmetic(b)) return false;
  const auto* first = llvm::cast<llvm::Instruction>(a);
  const auto* second = llvm::cast<llvm::Instruction>(b);
  return first->isSameOperationAs(second) &&
         std::equal(first->op_begin(), first->op_end(), second->op_begin(),
                    [&](const llvm::Use& x, const llvm::Use& y) {
                      return is_same_address(x.get(), y.get(), depth - 1);
                    });
}

/// The value to which this one adds a constant other than 0, if it does.
const llvm::Value* stepped_from(const llvm::Value* value) {
  const auto* step = llvm::dyn_cast<llvm::BinaryOperator>(value);
  if (step == nullptr ||
      (step->getOpcode() != llvm::Instruction::Add && step->getOpcode() != llvm::Instruction::Sub))
    return nullptr;
  const auto* amount = llvm::dyn_cast<llvm::ConstantInt>(step->getOperand(1));
  return amount != nullptr && !amount->isZero() ? step->getOperand(0) : nullptr;
}

/// A thread is started or joined, or a cell in memory goes up or down by a constant and the loop does not put
/// it back.
bool surely_has_effect(const llvm::Instruction& instruction, const llvm::Loop& loop) {
  if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction)) {
    const llvm::Function* callee = call->getCalledFunction();
    return callee != nullptr && (callee->getName() == "__tc_spawn" || callee->getName() == "__tc_join");
  }
  const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  const auto* old = llvm::dyn_cast_or_null<llvm::LoadInst>(
      store == nullptr ? nullptr : stepped_from(store->getValueOperand()));
  if (old == nullptr || !is_same_address(old->getPointerOperand(), store->getPointerOperand())) return false;
  const auto stores_there_too = [&](const llvm::Instruction& each) {
    const auto* other = llvm::dyn_cast<llvm::StoreInst>(&each);
    return other != nullptr && other != store &&
           is_same_address(other->getPointerOperand(), store->getPointerOperand());
  };
  return llvm::none_of(loop.blocks(),
                       [&](const llvm::BasicBlock* block) { return llvm::any_of(*block, stores_there_too); });
}

} // namespace

bool may_be_event(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  const llvm::Function* callee = call == nullptr ? nullptr : call->getCalledFunction();
  return instruction.mayReadOrWriteMemory() && (callee == nullptr || !is_guard(callee->getName()));
}

bool is_in_source(const llvm::Loop& loop) {
  const auto is_runtime = [](const llvm::BasicBlock* block) {
    return has_mark(*block->getTerminator(), Mark::Runtime);
  };
  return !has_mark(*loop.getHeader()->getParent(), Mark::Runtime) && !llvm::all_of(loop.blocks(), is_runtime);
}

bool is_in_cpp_library(const llvm::Loop& loop) {
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  return is_from_cpp_library(*loop.getHeader()->getTerminator()) &&
         (latch == nullptr || is_from_cpp_library(*latch->getTerminator()));
}

bool is_counting_loop(const llvm::Loop& loop) {
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  return latch != nullptr && llvm::any_of(loop.getHeader()->phis(), [&](const llvm::PHINode& variable) {
           return stepped_from(variable.getIncomingValueForBlock(latch)) == &variable;
         });
}

bool is_watched(const llvm::Loop& loop, const llvm::DominatorTree& dominators, bool spin_waits) {
  if (!is_in_source(loop) || !(spin_waits || is_in_cpp_library(loop))) return false;
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  const auto changes_every_round = [&](const llvm::BasicBlock* block) {
    return latch != nullptr && dominators.dominates(block, latch) &&
           llvm::any_of(*block, [&](const llvm::Instruction& each) { return surely_has_effect(each, loop); });
  };
  const auto has_event = [](const llvm::BasicBlock* block) { return llvm::any_of(*block, may_be_event); };
  const auto has_atomic = [](const llvm::BasicBlock* block) {
    return llvm::any_of(*block, [](const llvm::Instruction& each) { return each.isAtomic(); });
  };
  if (is_in_cpp_library(loop) && llvm::none_of(loop.blocks(), has_atomic))
    return false; // it walks a container
  return !is_counting_loop(loop) && llvm::none_of(loop.blocks(), changes_every_round) &&
         (llvm::any_of(loop.blocks(), has_event) || loop.getHeader()->phis().empty());
}

bool starts_from_a_read(const llvm::Loop& loop) {
  const llvm::BasicBlock* before = loop.getLoopPredecessor();
  return before != nullptr && llvm::any_of(loop.getHeader()->phis(), [&](const llvm::PHINode& variable) {
           return llvm::isa<llvm::LoadInst>(without_casts(variable.getIncomingValueForBlock(before)));
         });
}

} // namespace tracecount::c
