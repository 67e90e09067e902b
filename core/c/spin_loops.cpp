#include "core/c/spin_loops.hpp"

#include "core/c/guards.hpp"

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

bool is_invariant(const llvm::Value* value, const llvm::Loop& loop, int depth = 8) {
  if (loop.isLoopInvariant(value)) return true;
  return depth > 0 && is_address_arithmetic(value) &&
         llvm::all_of(llvm::cast<llvm::Instruction>(value)->operands(),
                      [&](const llvm::Use& each) { return is_invariant(each.get(), loop, depth - 1); });
}

/// The address that the value was read from, if it was.
const llvm::Value* read_from(const llvm::Value* value) {
  if (const auto* load = llvm::dyn_cast<llvm::LoadInst>(value)) return load->getPointerOperand();
  const auto* part = llvm::dyn_cast<llvm::ExtractValueInst>(value);
  const auto* swap =
      part == nullptr ? nullptr : llvm::dyn_cast<llvm::AtomicCmpXchgInst>(part->getAggregateOperand());
  return swap != nullptr && part->getIndices().front() == 0 ? swap->getPointerOperand() : nullptr;
}

/// Whether the value goes nowhere but into the loop's variable.
bool only_feeds(const llvm::Value& value, const llvm::PHINode& variable) {
  return llvm::all_of(value.users(), [&](const llvm::User* user) {
    return user == &variable || (llvm::isa<llvm::CastInst>(user) && only_feeds(*user, variable));
  });
}

/// Whether the read could as well be made later: it is the last event before the loop, and only the loop uses
/// its value.
bool may_be_delayed(const llvm::Value& read, const llvm::PHINode& variable, const llvm::Loop& loop) {
  const auto* load = llvm::dyn_cast<llvm::LoadInst>(&read);
  if (load == nullptr || !only_feeds(read, variable)) return false;
  for (const llvm::BasicBlock* block = loop.getLoopPredecessor(); block != nullptr;
       block = block->getSinglePredecessor())
    for (const llvm::Instruction& each : llvm::reverse(*block))
      if (may_be_event(each)) return &each == load;
  return false;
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

/// A thread is started or joined, or a cell in memory goes up or down by a constant.
bool surely_has_effect(const llvm::Instruction& instruction) {
  if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction)) {
    const llvm::Function* callee = call->getCalledFunction();
    return callee != nullptr &&
           (callee->getName() == "pthread_create" || callee->getName() == "pthread_join");
  }
  const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  const auto* old = llvm::dyn_cast_or_null<llvm::LoadInst>(
      store == nullptr ? nullptr : stepped_from(store->getValueOperand()));
  return old != nullptr && is_same_address(old->getPointerOperand(), store->getPointerOperand());
}

} // namespace

bool may_be_event(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  const llvm::Function* callee = call == nullptr ? nullptr : call->getCalledFunction();
  return instruction.mayReadOrWriteMemory() && (callee == nullptr || !is_guard(callee->getName()));
}

bool is_counting_loop(const llvm::Loop& loop) {
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  return latch != nullptr && llvm::any_of(loop.getHeader()->phis(), [&](const llvm::PHINode& variable) {
           return stepped_from(variable.getIncomingValueForBlock(latch)) == &variable;
         });
}

bool may_spin(const llvm::Loop& loop, const llvm::DominatorTree& dominators) {
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  const auto changes_every_round = [&](const llvm::BasicBlock* block) {
    return latch != nullptr && dominators.dominates(block, latch) && llvm::any_of(*block, surely_has_effect);
  };
  return !is_counting_loop(loop) && llvm::none_of(loop.blocks(), changes_every_round) &&
         llvm::any_of(loop.blocks(),
                      [](const llvm::BasicBlock* block) { return llvm::any_of(*block, may_be_event); });
}

bool is_refreshed(const llvm::PHINode& variable, const llvm::Loop& loop) {
  const llvm::Value* place = nullptr;
  llvm::SmallPtrSet<const llvm::Value*, 8> seen;
  bool read_before_loop = false;
  for (llvm::SmallVector<const llvm::Value*> open{&variable}; !open.empty();) {
    const llvm::Value* value = without_casts(open.pop_back_val());
    if (!seen.insert(value).second || llvm::isa<llvm::UndefValue>(value)) continue;
    if (const auto* merge = llvm::dyn_cast<llvm::PHINode>(value)) {
      open.append(merge->value_op_begin(), merge->value_op_end());
      continue;
    }
    const llvm::Value* address = read_from(value);
    if (address == nullptr || !is_invariant(address, loop) ||
        (place != nullptr && !is_same_address(place, address)))
      return false;
    place = address;
    if (!loop.isLoopInvariant(value)) continue;
    if (!may_be_delayed(*value, variable, loop)) return false;
    read_before_loop = true;
  }
  return read_before_loop;
}

bool is_repeated_by_last_round(const llvm::StoreInst& store, const llvm::Loop& loop,
                               const llvm::DominatorTree& dominators) {
  llvm::SmallVector<llvm::Loop::Edge> exits;
  loop.getExitEdges(exits);
  // Before the last round has stored, it must not look at what an earlier round stored.
  const auto may_see_it = [&](const llvm::Instruction& each) {
    const auto* load = llvm::dyn_cast<llvm::LoadInst>(&each);
    const bool shared =
        load != nullptr && (load->isAtomic() || llvm::isa<llvm::GlobalVariable>(
                                                    llvm::getUnderlyingObject(load->getPointerOperand(), 0)));
    return (load != nullptr || llvm::isa<llvm::CallInst>(each)) && may_be_event(each) && !shared &&
           !dominators.dominates(&store, &each);
  };
  const auto looks = [&](const llvm::BasicBlock* block) { return llvm::any_of(*block, may_see_it); };
  return is_invariant(store.getPointerOperand(), loop) && llvm::none_of(loop.blocks(), looks) &&
         llvm::all_of(exits, [&](const llvm::Loop::Edge& exit) {
           return llvm::isa<llvm::UnreachableInst>(exit.second->getTerminator()) ||
                  dominators.dominates(store.getParent(), exit.first);
         });
}

} // namespace tracecount::c
