#include "core/c/passes/library/runtime.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "tracecount/errors.hpp"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Constants.h>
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

struct Replacement {
  std::string original;
  std::string variant;
};

/// Declares each variant and its original, so that the linker brings both.
std::vector<Replacement> ask_for_variants(llvm::Module& module, const llvm::Module& runtime,
                                          const Variants& variants) {
  std::vector<Replacement> replacements;
  for (const std::string& set : variants)
    for (const llvm::Function& variant : runtime) {
      llvm::StringRef name = variant.getName();
      if (!name.consume_front("__tc_variant_" + set + "_")) continue;
      if (const llvm::Function* own = module.getFunction(name); own != nullptr && !own->isDeclaration())
        continue;
      const llvm::Function* original = runtime.getFunction(name);
      module.getOrInsertFunction(name, (original != nullptr ? *original : variant).getFunctionType());
      module.getOrInsertFunction(variant.getName(), variant.getFunctionType());
      replacements.push_back({name.str(), variant.getName().str()});
    }
  return replacements;
}

void redirect(llvm::Function* from, llvm::Function* to) {
  if (from != nullptr) from->replaceAllUsesWith(llvm::ConstantExpr::getPointerCast(to, from->getType()));
}

void use_variants(llvm::Module& module, const std::vector<Replacement>& replacements) {
  for (const auto& [original, variant] : replacements) {
    redirect(module.getFunction(original), module.getFunction(variant));
    redirect(module.getFunction("__tc_plain_" + original), module.getFunction(original));
  }
}

} // namespace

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

void link_runtime(llvm::Module& module, const Variants& variants) {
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
  const std::vector<Replacement> replacements = ask_for_variants(module, *runtime, variants);
  if (llvm::Linker::linkModules(module, std::move(runtime), llvm::Linker::LinkOnlyNeeded))
    throw InputError(module.getModuleIdentifier() + ": a name in this program clashes with the C library");

  use_variants(module, replacements);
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
