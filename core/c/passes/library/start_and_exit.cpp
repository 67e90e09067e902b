#include "core/c/passes/library/start_and_exit.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/passes/library/unwinding.hpp"

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <map>

namespace tracecount::c {
namespace {

bool has_exit_handlers(const llvm::Module& module) {
  return uses_any(module, {"atexit", "__cxa_atexit", "__cxa_thread_atexit"});
}

/// Takes a list of constructors or destructors out of the module, and gives them by rising priority.
std::vector<llvm::Function*> take_list(llvm::Module& module, const char* name) {
  llvm::GlobalVariable* list = module.getNamedGlobal(name);
  if (list == nullptr || !list->hasInitializer()) return {};
  std::multimap<std::uint64_t, llvm::Function*> by_priority;
  for (unsigned i = 0; llvm::Constant* entry = list->getInitializer()->getAggregateElement(i); ++i)
    if (auto* function = llvm::dyn_cast<llvm::Function>(entry->getAggregateElement(1U)->stripPointerCasts()))
      by_priority.emplace(entry->getAggregateElement(0U)->getUniqueInteger().getZExtValue(), function);
  list->eraseFromParent();
  std::vector<llvm::Function*> functions;
  for (const auto& [priority, function] : by_priority) functions.push_back(function);
  return functions;
}

void call_with_zeros(llvm::IRBuilder<>& out, llvm::Function& function) {
  std::vector<llvm::Value*> zeros;
  for (const llvm::Argument& each : function.args())
    zeros.push_back(llvm::Constant::getNullValue(each.getType()));
  out.CreateCall(&function, zeros);
}

bool ends_process(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  if (call == nullptr)
    return llvm::isa<llvm::ReturnInst>(instruction) && instruction.getFunction()->getName() == "main";
  const auto* callee = llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCasts());
  return callee != nullptr && callee->isDeclaration() && callee->getName() == "exit";
}

} // namespace

bool threads_clean_up(const llvm::Module& module) {
  return uses_any(module, {"pthread_key_create", "tss_create", "__cxa_thread_atexit"});
}

bool has_work_at_exit(const llvm::Module& module) {
  return has_exit_handlers(module) || module.getNamedGlobal("llvm.global_dtors") != nullptr;
}

void add_start_and_exit(llvm::Module& module) {
  std::vector<llvm::Function*> constructors = take_list(module, "llvm.global_ctors");
  if (uses_any(module, {"__tc_begin_wait"}))
    constructors.insert(
        constructors.begin(),
        llvm::cast<llvm::Function>(
            module.getOrInsertFunction("__tc_choose_rehearsal", llvm::Type::getVoidTy(module.getContext()))
                .getCallee()));
  const std::vector<llvm::Function*> destructors = take_list(module, "llvm.global_dtors");
  const bool has_handlers = has_exit_handlers(module);
  if (constructors.empty() && destructors.empty() && !has_handlers) return;

  llvm::Function& main = *module.getFunction("main");
  if (llvm::ValueToValueMapTy copies; !main.use_empty()) // a call of `main` is an ordinary call
    main.replaceAllUsesWith(llvm::CloneFunction(&main, copies));
  llvm::BasicBlock& entry = main.getEntryBlock();
  llvm::IRBuilder<> out(&entry, llvm::find_if(entry, [](const llvm::Instruction& each) {
    return !llvm::isa<llvm::AllocaInst>(each);
  }));
  if (llvm::DISubprogram* scope = main.getSubprogram())
    out.SetCurrentDebugLocation(llvm::DILocation::get(module.getContext(), scope->getLine(), 0, scope));
  for (llvm::Function* constructor : constructors) {
    call_with_zeros(out, *constructor);
    if (unwinds(module))
      out.CreateCall(module.getOrInsertFunction("__tc_require_no_exception", out.getVoidTy()));
  }

  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (!ends_process(instruction)) continue;
      out.SetInsertPoint(&instruction);
      if (has_handlers) out.CreateCall(module.getOrInsertFunction("__tc_run_exit_handlers", out.getVoidTy()));
      for (llvm::Function* destructor : llvm::reverse(destructors)) call_with_zeros(out, *destructor);
    }
}

} // namespace tracecount::c
