#include "core/c/passes/checks/exit_status.hpp"

#include "core/c/passes/guards.hpp"
#include "core/c/passes/library/reach.hpp"

#include <llvm/IR/InstIterator.h>

namespace tracecount::c {
namespace {

bool ends_with_a_status(const llvm::Instruction& instruction) {
  if (llvm::isa<llvm::ReturnInst>(instruction)) return instruction.getFunction()->getName() == "main";
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  const llvm::Function* callee = call == nullptr ? nullptr : function_called_by(*call);
  return callee != nullptr && callee->isDeclaration() &&
         is_one_of(callee->getName(), "exit", "_exit", "_Exit");
}

} // namespace

void check_exit_status(llvm::Module& module) {
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (!ends_with_a_status(instruction) || instruction.getNumOperands() == 0 ||
          !instruction.getOperand(0)->getType()->isIntegerTy(32))
        continue;
      llvm::IRBuilder<> out(&instruction);
      add_check(out, Check::Status, {instruction.getOperand(0)});
    }
}

} // namespace tracecount::c
