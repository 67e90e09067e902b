#include "core/c/passes/library/runtime.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "tracecount/errors.hpp"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Linker/Linker.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {
namespace {

constexpr llvm::StringRef runtime_bitcode() {
  using namespace std::string_view_literals;
  constexpr std::string_view kBytes =
#include "runtime_bitcode.inc"
      ""sv;
  return {kBytes.data(), kBytes.size()};
}

/// Takes the branches that a question of the runtime decides, so that the other ones cost nothing.
void answer(llvm::Module& module, const char* question, bool value) {
  for (llvm::Function* function = module.getFunction(question);
       function != nullptr && !function->use_empty();) {
    auto* call = llvm::cast<llvm::CallInst>(function->user_back());
    llvm::BasicBlock& block = *call->getParent();
    call->replaceAllUsesWith(llvm::ConstantInt::get(call->getType(), value ? 1 : 0));
    call->eraseFromParent();
    llvm::SimplifyInstructionsInBlock(&block);
    llvm::removeUnreachableBlocks(*block.getParent());
  }
}

} // namespace

void link_runtime(llvm::Module& module) {
  std::unique_ptr<llvm::Module> runtime =
      llvm::cantFail(llvm::getLazyBitcodeModule({runtime_bitcode(), "runtime"}, module.getContext()));
#if LLVM_VERSION_MAJOR >= 19
  runtime->setIsNewDbgInfoFormat(false);
#endif
  llvm::DenseSet<const llvm::Function*> own;
  for (const llvm::Function& function : module)
    if (!function.isDeclaration()) own.insert(&function);
  const bool cleans_up = threads_clean_up(module);
  // The calls of these two are made later, when it is known which block operations are left.
  for (const char* name : {kMoveFunction, kSetFunction})
    module.getOrInsertFunction(name, runtime->getFunction(name)->getFunctionType());
  if (llvm::Linker::linkModules(module, std::move(runtime), llvm::Linker::LinkOnlyNeeded))
    throw InputError(module.getModuleIdentifier() + ": a name in this program clashes with the C library");

  answer(module, "__tc_threads_clean_up", cleans_up);
  for (llvm::Function& function : module) {
    if (function.isDeclaration() || own.contains(&function)) continue;
    mark(function, Mark::Runtime);
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      mark(instruction, Mark::Runtime);
      if (function.getName() == kMoveFunction) mark(instruction, Mark::Copy);
    }
  }
}

} // namespace tracecount::c
