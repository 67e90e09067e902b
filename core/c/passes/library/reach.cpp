#include "core/c/passes/library/reach.hpp"

#include <llvm/IR/InstIterator.h>

#include <algorithm>
#include <utility>

namespace tracecount::c {

llvm::Function* function_called_by(const llvm::CallBase& call) {
  return llvm::dyn_cast<llvm::Function>(call.getCalledOperand()->stripPointerCasts());
}

std::vector<llvm::CallBase*> calls_in(llvm::Module& module) {
  std::vector<llvm::CallBase*> calls;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function))
      if (auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction)) calls.push_back(call);
  return calls;
}

bool uses_any(const llvm::Module& module, std::initializer_list<const char*> names) {
  return std::ranges::any_of(names, [&](const char* name) {
    const llvm::Function* function = module.getFunction(name);
    return function != nullptr && function->isDeclaration() && !function->use_empty();
  });
}

Reach::Reach(const llvm::Module& module, const std::vector<std::string>& targets, For what) : what_(what) {
  for (const std::string& name : targets)
    if (uses_any(module, {name.c_str()})) add(*module.getFunction(name));
  const auto leads_there = [&](const llvm::Instruction& instruction) {
    const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
    return call != nullptr && is_from(*call);
  };
  for (bool grew = !functions_.empty(); std::exchange(grew, false);)
    for (const llvm::Function& function : llvm::reverse(module))
      if (!is_from(function) && llvm::any_of(llvm::instructions(function), leads_there)) {
        add(function);
        grew = true;
      }
}

void Reach::add(const llvm::Function& function) {
  functions_.insert(&function);
  through_pointers_ |= function.hasAddressTaken();
}

bool Reach::is_from(const llvm::CallBase& call) const {
  const llvm::Function* callee = function_called_by(call);
  // C calls everything as if it could not throw, but an exception does pass through it.
  const bool is_cpp = (callee != nullptr ? callee : call.getFunction())->getName().find("_Z") == 0;
  if (what_ == For::Exceptions && is_cpp && call.doesNotThrow()) return false;
  return callee != nullptr ? is_from(*callee) : through_pointers_ && !call.isInlineAsm();
}

} // namespace tracecount::c
