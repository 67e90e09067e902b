#include "core/c/passes/library/unwinding.hpp"

#include "core/c/passes/library/reach.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {
namespace {

constexpr const char* kIsUnwinding = "__tc_is_unwinding";

llvm::CallInst* call_helper(llvm::IRBuilder<>& out, const char* name, llvm::Type* result) {
  return out.CreateCall(out.GetInsertBlock()->getModule()->getOrInsertFunction(name, result));
}

template <class Kind> std::vector<Kind*> all_in(llvm::Function& function) {
  std::vector<Kind*> found;
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* each = llvm::dyn_cast<Kind>(&instruction)) found.push_back(each);
  return found;
}

/// These functions of the runtime call back, and do not look at the note.
bool calls_back(const llvm::CallBase& call) {
  const std::string_view name = call.getCalledOperand()->stripPointerCasts()->getName();
  return is_one_of(name, "pthread_once", "call_once", "qsort", "bsearch") ||
         name.starts_with("_ZL14__gthread_once");
}

bool may_exit_in_callback(const llvm::CallBase& call, const Reach& exits) {
  if (!calls_back(call) || call.arg_size() == 0 || !exits.is_through_pointers()) return false;
  const auto* callback =
      llvm::dyn_cast<llvm::Function>(call.getArgOperand(call.arg_size() - 1)->stripPointerCasts());
  return callback == nullptr || callback->isDeclaration() || exits.is_from(*callback);
}

bool has_work_after_exit(llvm::Module& module) {
  const Reach exits(module, {"pthread_exit", "thrd_exit"});
  const auto has_work = [&](llvm::Function& function) {
    return llvm::any_of(all_in<llvm::CallBase>(function), [&](const llvm::CallBase* call) {
      return (llvm::isa<llvm::InvokeInst>(call) && exits.is_from(*call)) ||
             may_exit_in_callback(*call, exits);
    });
  };
  return (exits.is_from(*module.getFunction("main")) && has_work_at_exit(module)) ||
         llvm::any_of(module, has_work);
}

/// What the last thread runs if `main` has only ended itself.
llvm::Function& add_end_of_process(llvm::Module& module) {
  llvm::IRBuilder<> out(module.getContext());
  auto* function = llvm::Function::Create(llvm::FunctionType::get(out.getVoidTy(), false),
                                          llvm::GlobalValue::InternalLinkage, "end of the process", module);
  out.SetInsertPoint(llvm::BasicBlock::Create(module.getContext(), "", function));
  out.CreateCall(module.getOrInsertFunction("exit", out.getVoidTy(), out.getInt32Ty()), out.getInt32(0));
  out.CreateUnreachable();
  return *function;
}

llvm::BasicBlock* add_way_out(llvm::Function& function) {
  llvm::IRBuilder<> out(llvm::BasicBlock::Create(function.getContext(), "", &function));
  llvm::Type* result = function.getReturnType();
  if (function.getName() == "main") {
    llvm::Function& end = add_end_of_process(*function.getParent());
    out.CreateCall(
        function.getParent()->getOrInsertFunction("__tc_leave_main", out.getVoidTy(), end.getType()), &end);
    out.CreateUnreachable();
  } else {
    out.CreateRet(result->isVoidTy() ? nullptr : llvm::Constant::getNullValue(result));
  }
  return out.GetInsertBlock();
}

void look_after(llvm::CallBase& call, llvm::BasicBlock* way_out) {
  call.removeFnAttr(llvm::Attribute::NoReturn);
  llvm::BasicBlock* block = call.getParent();
  llvm::BasicBlock* onward = nullptr;
  if (auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(&call)) {
    onward = invoke->getNormalDest();
    way_out = invoke->getUnwindDest();
    llvm::CallInst* plain = llvm::createCallMatchingInvoke(invoke);
    plain->insertBefore(invoke);
    invoke->replaceAllUsesWith(plain);
  } else {
    onward = block->splitBasicBlock(call.getNextNode());
  }
  llvm::Instruction* end = block->getTerminator();
  llvm::IRBuilder<> out(end);
  out.SetCurrentDebugLocation(call.getDebugLoc());
  out.CreateCondBr(out.CreateIsNotNull(call_helper(out, kIsUnwinding, out.getInt32Ty())), way_out, onward);
  end->eraseFromParent();
}

/// What unwinds has the selector 0, and only `catch (...)` and `abi::__forced_unwind` match it.
void replace_landing_pads(llvm::Function& function, llvm::BasicBlock* way_out) {
  for (llvm::LandingPadInst* pad : all_in<llvm::LandingPadInst>(function)) {
    llvm::IRBuilder<> out(pad->getNextNode());
    call_helper(out, "__tc_pause_unwinding", out.getInt32Ty());
    pad->replaceAllUsesWith(llvm::Constant::getNullValue(pad->getType()));
    pad->eraseFromParent();
  }
  for (llvm::ResumeInst* resume : all_in<llvm::ResumeInst>(function)) {
    llvm::IRBuilder<> out(resume);
    call_helper(out, "__tc_go_on_unwinding", out.getVoidTy());
    out.CreateBr(way_out);
    resume->eraseFromParent();
  }
  for (llvm::CallInst* call : all_in<llvm::CallInst>(function)) {
    if (call->getIntrinsicID() != llvm::Intrinsic::eh_typeid_for) continue;
    const bool matches = call->getArgOperand(0)->stripPointerCasts()->getName().contains("__forced_unwind");
    call->replaceAllUsesWith(llvm::ConstantInt::get(call->getType(), matches ? 0 : 1));
    call->eraseFromParent();
  }
}

void unwind_through(llvm::Function& function, const Reach& exits) {
  llvm::BasicBlock* way_out = add_way_out(function);
  std::vector<llvm::CallBase*> calls = all_in<llvm::CallBase>(function);
  for (llvm::CallBase* call : calls) {
    if (exits.is_from(*call))
      look_after(*call, way_out);
    else if (llvm::isa<llvm::InvokeInst>(call))
      llvm::removeUnwindEdge(call->getParent());
  }
  replace_landing_pads(function, way_out);
}

void remove_handlers(llvm::Function& function) {
  for (llvm::BasicBlock& block : function)
    if (llvm::isa<llvm::InvokeInst>(block.getTerminator())) llvm::removeUnwindEdge(&block);
  llvm::EliminateUnreachableBlocks(function);
  function.setPersonalityFn(nullptr);
}

void refuse_unwinding_through_runtime(llvm::Function& function) {
  for (llvm::CallInst* call : all_in<llvm::CallInst>(function)) {
    if (!calls_back(*call)) continue;
    llvm::IRBuilder<> out(call->getNextNode());
    call_helper(out, "__tc_refuse_unwinding", out.getVoidTy());
  }
}

} // namespace

void lower_unwinding(llvm::Module& module) {
  const bool is_needed = has_work_after_exit(module);
  if (is_needed) {
    const Reach exits(module, {"pthread_exit", "thrd_exit", "__cxa_rethrow"});
    for (llvm::Function& function : module) {
      if (!exits.is_from(function)) continue;
      function.removeFnAttr(llvm::Attribute::NoReturn);
      if (!function.isDeclaration()) unwind_through(function, exits);
    }
  }
  for (llvm::Function& function : module) {
    if (function.hasPersonalityFn()) remove_handlers(function);
    if (is_needed) refuse_unwinding_through_runtime(function);
  }
}

bool unwinds(const llvm::Module& module) { return uses_any(module, {kIsUnwinding}); }

} // namespace tracecount::c
