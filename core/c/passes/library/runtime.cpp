#include "core/c/passes/library/runtime.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/externals.hpp"
#include "core/c/passes/library/start_and_exit.hpp"
#include "core/c/passes/library/unwinding.hpp"
#include "core/c/passes/pipelines.hpp"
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

/// The runtime has `llvm.x86.sse2.pavg.b` as `__tc_x86_sse2_pavg_b`.
void ask_for_instructions(llvm::Module& module, const llvm::Module& runtime) {
  for (llvm::Function& function : module) {
    llvm::StringRef rest = function.getName();
    if (!rest.consume_front("llvm.x86.")) continue;
    std::string name = "__tc_x86_" + rest.str();
    std::ranges::replace(name, '.', '_');
    if (runtime.getFunction(name) != nullptr)
      function.replaceAllUsesWith(module.getOrInsertFunction(name, function.getFunctionType()).getCallee());
  }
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

std::unique_ptr<llvm::Module> open_runtime(llvm::LLVMContext& context) {
  std::unique_ptr<llvm::Module> runtime =
      llvm::cantFail(llvm::getLazyBitcodeModule({runtime_bitcode(), "runtime"}, context));
#if LLVM_VERSION_MAJOR >= 19
  runtime->setIsNewDbgInfoFormat(false);
#endif
  return runtime;
}

void link_needed(llvm::Module& module, std::unique_ptr<llvm::Module> runtime) {
  llvm::DenseSet<const llvm::Function*> own;
  for (const llvm::Function& function : module)
    if (!function.isDeclaration()) own.insert(&function);
  if (llvm::Linker::linkModules(module, std::move(runtime), llvm::Linker::LinkOnlyNeeded))
    throw InputError(module.getModuleIdentifier() + ": a name in this program clashes with the C library");
  for (llvm::Function& function : module)
    if (!function.isDeclaration() && !own.contains(&function)) mark(function, Mark::Runtime);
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

void drop_dead_code(llvm::Module& module) {
  const auto is_kept_by_linkage = [](const llvm::GlobalValue& each) {
    return !each.isDeclaration() && !each.isDiscardableIfUnused() && each.getName() != "main" &&
           each.getName().find("llvm.") != 0;
  };
  const std::unique_ptr<llvm::Module> runtime = open_runtime(module.getContext());
  for (llvm::GlobalValue& each : module.global_values()) {
    if (!is_kept_by_linkage(each) || runtime->getNamedValue(each.getName()) != nullptr) continue;
    each.setLinkage(llvm::GlobalValue::InternalLinkage);
  }
  // The group of a function that has gone would keep the linker from taking the runtime's copy.
  for (llvm::GlobalObject& each : module.global_objects()) each.setComdat(nullptr);
  module.getComdatSymbolTable().clear();
  run_passes(module, "globaldce");
}

void link_throwing_runtime(llvm::Module& module) {
  if (llvm::none_of(module, [](const llvm::Function& each) {
        return each.isDeclaration() && each.getName().find("_Z") == 0;
      }))
    return;
  std::unique_ptr<llvm::Module> runtime = open_runtime(module.getContext());
  for (llvm::GlobalAlias& alias : llvm::make_early_inc_range(runtime->aliases()))
    if (const auto* function = llvm::dyn_cast<llvm::Function>(alias.getAliaseeObject());
        function && function->doesNotThrow()) {
      alias.replaceAllUsesWith(alias.getAliasee());
      alias.eraseFromParent();
    }
  for (llvm::Function& function : *runtime)
    if (function.doesNotThrow() && !function.hasLocalLinkage()) {
      function.deleteBody();
      function.setComdat(nullptr);
    }
  link_needed(module, std::move(runtime));
  resolve_aliases(module);
}

void link_runtime(llvm::Module& module, const Variants& variants) {
  std::unique_ptr<llvm::Module> runtime = open_runtime(module.getContext());
  const bool cleans_up = threads_clean_up(module);
  // The calls of these two are made later, when it is known which block operations are left.
  for (const char* name : {kMoveFunction, kSetFunction})
    module.getOrInsertFunction(name, runtime->getFunction(name)->getFunctionType());
  ask_for_instructions(module, *runtime);
  const std::vector<Replacement> replacements = ask_for_variants(module, *runtime, variants);
  link_needed(module, std::move(runtime));
  use_variants(module, replacements);
  answer(module, "__tc_threads_clean_up", cleans_up);
  for (llvm::Function& function : module) {
    if (!has_mark(function, Mark::Runtime)) continue;
    if (function.hasPersonalityFn()) remove_handlers(function);
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      mark(instruction, Mark::Runtime);
      if (function.getName() == kMoveFunction) mark(instruction, Mark::Copy);
    }
  }
}

} // namespace tracecount::c
