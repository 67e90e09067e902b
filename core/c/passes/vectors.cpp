#include "core/c/passes/vectors.hpp"

#include "core/c/passes/pipelines.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

namespace tracecount::c {
namespace {

/// A small struct of floats is passed as a vector, and then only has its lanes read and written.
bool computes_on_vectors(const llvm::Instruction& instruction) {
  if (llvm::isa<llvm::ExtractElementInst, llvm::InsertElementInst>(instruction))
    return !llvm::isa<llvm::Constant>(instruction.getOperand(instruction.getNumOperands() - 1));
  if (!instruction.getType()->isVectorTy()) return false;
  return llvm::isa<llvm::IntrinsicInst>(instruction) ||
         !llvm::isa<llvm::LoadInst, llvm::BitCastInst, llvm::CallBase, llvm::PHINode, llvm::ExtractValueInst>(
             instruction);
}

} // namespace

void split_vectors(llvm::Module& module) {
  if (llvm::any_of(module, [](const llvm::Function& each) {
        return llvm::any_of(llvm::instructions(each), computes_on_vectors);
      }))
    run_passes(module, "function(scalarizer)");
}

} // namespace tracecount::c
