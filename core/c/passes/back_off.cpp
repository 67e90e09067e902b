#include "core/c/passes/back_off.hpp"

#include "core/c/lowering/primitives.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/spin_loops.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/PostDominators.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace tracecount::c {
namespace {

bool has_events(const llvm::Loop& loop) {
  return llvm::any_of(loop.blocks(),
                      [](const llvm::BasicBlock* block) { return llvm::any_of(*block, may_be_event); });
}

/// Whether the value comes from the variable, by a short way that has some arithmetic.
bool is_stepped_from(const llvm::Value* value, const llvm::PHINode& variable, const llvm::Loop& loop) {
  constexpr int kLongestWay = 12;
  using Way = std::pair<const llvm::Value*, unsigned>; // where it has come to, and 1 if it has had a step
  llvm::DenseSet<Way> ways{{value, 0}};
  for (int length = 0; length < kLongestWay && !ways.contains({&variable, 1}); ++length)
    for (const auto& [end, has_step] : llvm::DenseSet<Way>(ways)) {
      const auto* step = llvm::dyn_cast<llvm::Instruction>(end);
      if (step == nullptr || !loop.contains(step) ||
          !llvm::isa<llvm::BinaryOperator, llvm::CastInst, llvm::SelectInst, llvm::PHINode>(step) ||
          (llvm::isa<llvm::PHINode>(step) && step->getParent() == loop.getHeader()))
        continue;
      const bool is_step = is_one_of(step->getOpcode(), llvm::Instruction::Add, llvm::Instruction::Sub,
                                     llvm::Instruction::Mul, llvm::Instruction::Shl);
      for (const llvm::Value* each : step->operand_values()) ways.insert({each, is_step ? 1 : has_step});
    }
  return ways.contains({&variable, 1});
}

struct LoopFacts {
  explicit LoopFacts(llvm::Function& function)
      : dominators(function), after(function), loops(dominators), library(no_library), assumptions(function),
        evolution(function, library, assumptions, dominators, loops) {}

  llvm::DominatorTree dominators;
  llvm::PostDominatorTree after;
  llvm::LoopInfo loops;
  llvm::TargetLibraryInfoImpl no_library;
  llvm::TargetLibraryInfo library;
  llvm::AssumptionCache assumptions;
  llvm::ScalarEvolution evolution;
};

/// All that depends on a counter: values, and branches with the blocks between them and the place where their
/// ways meet.
class Dependents {
public:
  Dependents(LoopFacts& facts, const llvm::Loop& loop) : facts_(facts), loop_(loop) {}

  /// False if the program could notice one of them.
  bool gather(llvm::PHINode& counter) {
    values_.insert(&counter);
    for (std::size_t next = 0; next != values_.size(); ++next) {
      llvm::Instruction* value = values_[next];
      if (value->isTerminator() ? !add_branch(*value) : is_noticed(*value)) return false;
      for (llvm::User* user : value->users()) values_.insert(llvm::cast<llvm::Instruction>(user));
    }
    return true;
  }

  /// Each branch then goes straight to its meeting place.
  void remove() {
    for (llvm::Instruction* value : values_)
      if (!value->use_empty()) value->replaceAllUsesWith(llvm::Constant::getNullValue(value->getType()));
    for (const ShortCut& cut : cuts_) {
      for (const auto& [variable, value] : cut.passed_on)
        if (!values_.contains(variable)) variable->addIncoming(value, cut.from);
      for (llvm::BasicBlock* next : llvm::successors(cut.from)) next->removePredecessor(cut.from, true);
      llvm::IRBuilder<>(cut.from->getTerminator()).CreateBr(cut.to);
    }
    for (llvm::Instruction* value : values_) value->eraseFromParent();
  }

private:
  struct ShortCut {
    llvm::BasicBlock* from;
    llvm::BasicBlock* to;
    std::vector<std::pair<llvm::PHINode*, llvm::Value*>> passed_on{}; ///< the same on every way
  };

  /// A waiter may fail more often than an `int` can count, but that is no bug to report.
  bool is_noticed(const llvm::Instruction& value) {
    if (const std::optional<Check> check = check_made_by(value); check && is_of_arithmetic(*check))
      return !llvm::isa<llvm::SCEVCouldNotCompute>(facts_.evolution.getBackedgeTakenCount(&loop_));
    return value.mayReadOrWriteMemory() || value.mayHaveSideEffects();
  }

  bool surely_ends(const llvm::BasicBlock& block, const llvm::BasicBlock& meeting) {
    for (const llvm::Loop* inner = facts_.loops.getLoopFor(&block); !inner->contains(&meeting);
         inner = inner->getParentLoop())
      if (llvm::isa<llvm::SCEVCouldNotCompute>(facts_.evolution.getConstantMaxBackedgeTakenCount(inner)))
        return false;
    return true;
  }

  bool add_branch(llvm::Instruction& branch) {
    const llvm::DomTreeNode* node = facts_.after.getNode(branch.getParent());
    ShortCut cut{branch.getParent(),
                 node == nullptr || node->getIDom() == nullptr ? nullptr : node->getIDom()->getBlock()};
    if (cut.to == nullptr || !loop_.contains(cut.from) || !loop_.contains(cut.to) ||
        facts_.loops.isLoopHeader(cut.to))
      return false;
    llvm::SetVector<llvm::BasicBlock*> between;
    between.insert(cut.from);
    for (std::size_t next = 0; next != between.size(); ++next)
      for (llvm::BasicBlock* block : llvm::successors(between[next])) {
        if (block == cut.to) continue;
        if (!loop_.contains(block) || block == loop_.getHeader() || !surely_ends(*block, *cut.to))
          return false;
        between.insert(block);
        for (llvm::Instruction& instruction : *block)
          if (!instruction.isTerminator()) values_.insert(&instruction);
      }
    for (llvm::PHINode& variable : cut.to->phis()) {
      llvm::SetVector<llvm::Value*> incoming;
      for (unsigned index = 0; index < variable.getNumIncomingValues(); ++index)
        if (between.contains(variable.getIncomingBlock(index)))
          incoming.insert(variable.getIncomingValue(index));
      if (incoming.size() != 1) values_.insert(&variable);
      cut.passed_on.emplace_back(&variable, incoming.front());
    }
    cuts_.push_back(std::move(cut));
    return true;
  }

  LoopFacts& facts_;
  const llvm::Loop& loop_;
  llvm::SetVector<llvm::Instruction*> values_;
  std::vector<ShortCut> cuts_;
};

} // namespace

void remove_idle_calls_in_loops(llvm::Function& function) {
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  for (const llvm::Loop* loop : loops)
    for (llvm::BasicBlock* block : loop->blocks())
      for (llvm::Instruction& instruction : llvm::make_early_inc_range(*block)) {
        const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
        const llvm::Function* callee = call == nullptr ? nullptr : call->getCalledFunction();
        if (callee == nullptr || !callee->isDeclaration() || !does_nothing(callee->getName())) continue;
        if (!instruction.use_empty())
          instruction.replaceAllUsesWith(llvm::Constant::getNullValue(instruction.getType()));
        instruction.eraseFromParent();
      }
}

void forget_promises_of_progress(llvm::Function& function) {
  function.removeFnAttr(llvm::Attribute::MustProgress);
  function.removeFnAttr(llvm::Attribute::WillReturn);
  for (llvm::BasicBlock& block : function)
    if (llvm::MDNode* loop = block.getTerminator()->getMetadata(llvm::LLVMContext::MD_loop))
      block.getTerminator()->setMetadata(
          llvm::LLVMContext::MD_loop,
          llvm::makePostTransformationMetadata(function.getContext(), loop, {"llvm.loop.mustprogress"}, {}));
}

bool remove_back_off_counter(llvm::Function& function) {
  LoopFacts facts(function);
  for (const llvm::Loop* loop : facts.loops.getLoopsInPreorder())
    for (llvm::PHINode& variable : loop->getHeader()->phis()) {
      const auto is_stepped = [&](const llvm::Value* each) { return is_stepped_from(each, variable, *loop); };
      Dependents dependents(facts, *loop);
      if (!llvm::any_of(variable.incoming_values(), is_stepped) || !has_events(*loop) ||
          !dependents.gather(variable))
        continue;
      dependents.remove();
      llvm::EliminateUnreachableBlocks(function, nullptr, true);
      return true;
    }
  return false;
}

} // namespace tracecount::c
