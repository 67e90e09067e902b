#include "core/c/passes/externals.hpp"

#include "core/c/lowering/primitives.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/library/runtime.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Operator.h>
#include <llvm/Transforms/Utils/CallPromotionUtils.h>

namespace tracecount::c {
namespace {

llvm::Function* callee_of(llvm::Instruction& instruction) {
  auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call == nullptr ? nullptr
                         : llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCasts());
}

/// Direct calls keep their callee, even through a cast.
void replace_pointers_to(llvm::Function& external, llvm::Constant* replacement) {
  std::vector<std::pair<llvm::CallInst*, llvm::Type*>> calls;
  for (std::vector<llvm::Value*> open{&external}; !open.empty();) {
    llvm::Value* pointer = open.back();
    open.pop_back();
    for (llvm::Use& use : pointer->uses()) {
      if (auto* call = llvm::dyn_cast<llvm::CallInst>(use.getUser()); call != nullptr && call->isCallee(&use))
        calls.emplace_back(call, pointer->getType());
      if (llvm::isa<llvm::BitCastOperator>(use.getUser())) open.push_back(use.getUser());
    }
  }
  external.replaceAllUsesWith(replacement);
  for (const auto& [call, type] : calls)
    call->setCalledOperand(llvm::ConstantExpr::getPointerCast(&external, type));
}

llvm::Function* forwarder_to(llvm::Function& external) {
  llvm::Function* forwarder = llvm::Function::Create(
      external.getFunctionType(), llvm::GlobalValue::InternalLinkage, "", external.getParent());
  mark(*forwarder, Mark::Runtime);
  llvm::IRBuilder<> out(llvm::BasicBlock::Create(external.getContext(), "", forwarder));
  std::vector<llvm::Value*> arguments;
  for (llvm::Argument& each : forwarder->args()) arguments.push_back(&each);
  llvm::Value* result = out.CreateCall(&external, arguments);
  out.CreateRet(result->getType()->isVoidTy() ? nullptr : result);
  return forwarder;
}

} // namespace

llvm::IRBuilder<> new_body(llvm::Function& function) {
  function.deleteBody();
  function.setComdat(nullptr);
  return llvm::IRBuilder<>(llvm::BasicBlock::Create(function.getContext(), "", &function));
}

void resolve_aliases(llvm::Module& module) {
  for (llvm::GlobalAlias& alias : llvm::make_early_inc_range(module.aliases())) {
    alias.replaceAllUsesWith(alias.getAliasee());
    alias.eraseFromParent();
  }
}

void internalize(llvm::Module& module) {
  for (llvm::GlobalObject& object : module.global_objects()) {
    object.setComdat(nullptr);
    const std::string_view name = object.getName();
    if (!object.isDeclaration() && !is_one_of(name, "main", kMoveFunction, kSetFunction) &&
        !name.starts_with("llvm."))
      object.setLinkage(llvm::GlobalValue::InternalLinkage);
  }
}

void close_externals(llvm::Module& module) {
  for (llvm::GlobalVariable& global : module.globals())
    if (global.hasExternalWeakLinkage())
      global.replaceAllUsesWith(llvm::Constant::getNullValue(global.getType()));
  std::vector<llvm::Function*> externals;
  for (llvm::Function& function : module)
    if (function.isDeclaration() && !function.isIntrinsic() && function.hasAddressTaken())
      externals.push_back(&function);
  for (llvm::Function* external : externals) {
    const bool is_absent = external->hasExternalWeakLinkage() && !does_nothing(external->getName());
    replace_pointers_to(*external, is_absent ? llvm::Constant::getNullValue(external->getType())
                                             : forwarder_to(*external));
  }
}

void call_directly(llvm::Module& module, bool all) {
  std::vector<std::pair<llvm::CallInst*, llvm::Function*>> calls;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      llvm::Function* callee = callee_of(instruction);
      if (callee == nullptr || callee->isDeclaration() || !(all || has_mark(*callee, Mark::Runtime)))
        continue;
      auto* call = llvm::cast<llvm::CallInst>(&instruction);
      if (call->getCalledFunction() == nullptr && llvm::isLegalToPromote(*call, callee))
        calls.emplace_back(call, callee);
    }
  for (const auto& [call, callee] : calls) llvm::promoteCall(*call, callee);
}

} // namespace tracecount::c
