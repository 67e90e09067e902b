#include "core/c/passes/library/unwinding.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/cancellation.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "core/c/passes/library/throws.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {
namespace {

constexpr const char* kIsUnwinding = "__tc_is_unwinding";

template <class... Arguments>
llvm::CallInst* call_helper(llvm::IRBuilder<>& out, const char* name, llvm::Type* result,
                            Arguments*... arguments) {
  return out.CreateCall(
      out.GetInsertBlock()->getModule()->getOrInsertFunction(name, result, arguments->getType()...),
      {arguments...});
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

std::vector<std::string> exiting_functions(const llvm::Module& module) {
  std::vector<std::string> names = cancellation_points(module);
  names.insert(names.end(), {"pthread_exit", "thrd_exit"});
  return names;
}

bool has_work_after_exit(llvm::Module& module) {
  const Reach exits(module, exiting_functions(module));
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

bool is_forced_unwind(const llvm::Constant& type) {
  return type.stripPointerCasts()->getName().contains("__forced_unwind");
}

/// Gives their number. An exception specification counts as a handler for anything.
unsigned open_handlers(llvm::CallBase& call, const llvm::LandingPadInst& pad) {
  llvm::IRBuilder<> out(&call);
  unsigned opened = 0;
  for (unsigned index = 0; index < pad.getNumClauses(); ++index) {
    llvm::Constant* type = pad.getClause(index);
    if (is_forced_unwind(*type)) continue;
    llvm::Value* note = pad.isFilter(index) || type->isNullValue()
                            ? out.getInt64(1)
                            : out.CreatePtrToInt(type, out.getInt64Ty());
    call_helper(out, "__tc_open_handler", out.getVoidTy(), note);
    ++opened;
  }
  return opened;
}

void look_after(llvm::CallBase& call, llvm::BasicBlock* way_out, unsigned handlers) {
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
  for (; handlers != 0; --handlers) call_helper(out, "__tc_close_handler", out.getVoidTy());
  out.CreateCondBr(out.CreateIsNotNull(call_helper(out, kIsUnwinding, out.getInt32Ty())), way_out, onward);
  end->eraseFromParent();
}

/// The numbers by which a function's code knows the types of its handlers.
class Selectors {
public:
  llvm::Value* of(llvm::IRBuilder<>& out, llvm::Value* type) {
    return out.getInt32(numbers_.try_emplace(type->stripPointerCasts(), numbers_.size() + 1).first->second);
  }

  /// That of the first clause that matches; 0 if none does, and -1 if an exception specification is broken.
  llvm::Value* select(llvm::IRBuilder<>& out, const llvm::LandingPadInst& pad, llvm::Value* flight) {
    const auto try_type = [&](llvm::Value* selected, llvm::Constant* type) -> llvm::Value* {
      llvm::Value* record = is_forced_unwind(*type) ? out.CreateIntToPtr(out.getInt64(1), flight->getType())
                                                    : out.CreatePointerCast(type, flight->getType());
      return call_helper(out, "__tc_select", out.getInt32Ty(), selected, flight, record, of(out, type));
    };
    llvm::Value* selected = out.getInt32(0);
    for (unsigned index = 0; index < pad.getNumClauses(); ++index) {
      llvm::Constant* clause = pad.getClause(index);
      if (pad.isCatch(index)) {
        selected = try_type(selected, clause);
        continue;
      }
      llvm::Value* allowed = selected;
      for (unsigned at = 0; llvm::Constant* type = clause->getAggregateElement(at); ++at)
        allowed = try_type(allowed, type);
      selected = out.CreateSelect(out.CreateIsNull(allowed), out.getInt32(~0U), selected);
    }
    return selected;
  }

private:
  llvm::DenseMap<const llvm::Value*, unsigned> numbers_;
};

void replace_landing_pads(llvm::Function& function, llvm::BasicBlock* way_out) {
  Selectors selectors;
  for (llvm::LandingPadInst* pad : all_in<llvm::LandingPadInst>(function)) {
    llvm::IRBuilder<> out(pad->getNextNode());
    llvm::Value* flight = call_helper(out, "__tc_pause_unwinding", pad->getType()->getStructElementType(0));
    llvm::Value* both = out.CreateInsertValue(llvm::Constant::getNullValue(pad->getType()), flight, 0);
    pad->replaceAllUsesWith(out.CreateInsertValue(both, selectors.select(out, *pad, flight), 1));
    pad->eraseFromParent();
  }
  for (llvm::ResumeInst* resume : all_in<llvm::ResumeInst>(function)) {
    llvm::IRBuilder<> out(resume);
    call_helper(out, "__tc_go_on_unwinding", out.getVoidTy(), out.CreateExtractValue(resume->getValue(), 0));
    out.CreateBr(way_out);
    resume->eraseFromParent();
  }
  for (llvm::CallInst* call : all_in<llvm::CallInst>(function)) {
    llvm::IRBuilder<> out(call);
    if (call->getCalledOperand()->getName() == "__clang_call_terminate")
      call_helper(out, "__tc_terminate_on", out.getVoidTy(), call->getArgOperand(0));
    if (call->getIntrinsicID() != llvm::Intrinsic::eh_typeid_for) continue;
    call->replaceAllUsesWith(selectors.of(out, call->getArgOperand(0)));
    call->eraseFromParent();
  }
}

struct Unwinders {
  Reach exits;
  Reach throws;

  bool is_from(const auto& code) const { return exits.is_from(code) || throws.is_from(code); }
};

void unwind_through(llvm::Function& function, const Unwinders& unwinders, const Dialect& dialect) {
  llvm::BasicBlock* way_out = add_way_out(function);
  for (llvm::CallBase* call : all_in<llvm::CallBase>(function)) {
    const auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(call);
    const bool notes_handlers =
        invoke != nullptr && dialect.is_past_format_3 && unwinders.throws.is_from(*call);
    if (unwinders.is_from(*call))
      look_after(*call, way_out, notes_handlers ? open_handlers(*call, *invoke->getLandingPadInst()) : 0);
    else if (invoke != nullptr)
      llvm::removeUnwindEdge(call->getParent());
  }
  replace_landing_pads(function, way_out);
}

void refuse_unwinding_through_runtime(llvm::Function& function) {
  for (llvm::CallInst* call : all_in<llvm::CallInst>(function)) {
    if (!calls_back(*call)) continue;
    llvm::IRBuilder<> out(call->getNextNode());
    call_helper(out, "__tc_refuse_unwinding", out.getVoidTy());
  }
}

} // namespace

void remove_handlers(llvm::Function& function) {
  for (llvm::BasicBlock& block : function)
    if (llvm::isa<llvm::InvokeInst>(block.getTerminator())) llvm::removeUnwindEdge(&block);
  llvm::EliminateUnreachableBlocks(function);
  function.setPersonalityFn(nullptr);
}

void lower_unwinding(llvm::Module& module, const Dialect& dialect) {
  const bool catches = has_handlers(module);
  if (catches) mark(*module.getFunction("main"), Mark::Catches);
  const auto is_used = [&](const std::string& name) { return uses_any(module, {name.c_str()}); };
  const bool is_needed =
      has_work_after_exit(module) ||
      (catches && std::ranges::any_of(throwing_functions(module, false, dialect), is_used));
  const std::vector<std::string> throwers = throwing_functions(module, is_needed, dialect);
  describe_throws(module);
  if (is_needed) {
    const Unwinders unwinders{{module, exiting_functions(module)},
                              {module, throwers, Reach::For::Exceptions}};
    for (llvm::Function& function : module) {
      if (!unwinders.is_from(function)) continue;
      function.removeFnAttr(llvm::Attribute::NoReturn);
      if (!function.isDeclaration()) unwind_through(function, unwinders, dialect);
    }
  }
  for (llvm::Function& function : module) {
    if (function.hasPersonalityFn()) remove_handlers(function);
    if (is_needed && !function.isDeclaration()) refuse_unwinding_through_runtime(function);
  }
}

bool unwinds(const llvm::Module& module) { return uses_any(module, {kIsUnwinding}); }

} // namespace tracecount::c
