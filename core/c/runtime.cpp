#include "core/c/runtime.hpp"

#include "core/c/marks.hpp"
#include "tracecount/errors.hpp"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Linker/Linker.h>
#include <llvm/Transforms/Utils/CallPromotionUtils.h>

namespace tracecount::c {
namespace {

constexpr llvm::StringRef runtime_bitcode() {
  using namespace std::string_view_literals;
  constexpr std::string_view kBytes =
#include "runtime_bitcode.inc"
      ""sv;
  return {kBytes.data(), kBytes.size()};
}

/// The runtime declares its parameters with types of its own, so the linker leaves casts on the callees.
void call_directly(llvm::Function& function) {
  std::vector<std::pair<llvm::CallInst*, llvm::Function*>> calls;
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction); call && !call->getCalledFunction())
      if (auto* callee = llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCasts()))
        if (has_mark(*callee, Mark::Runtime) && llvm::isLegalToPromote(*call, callee))
          calls.emplace_back(call, callee);
  for (const auto& [call, callee] : calls) llvm::promoteCall(*call, callee);
}

} // namespace

void link_runtime(llvm::Module& module) {
  std::unique_ptr<llvm::Module> runtime =
      llvm::cantFail(llvm::getLazyBitcodeModule({runtime_bitcode(), "runtime"}, module.getContext()));
  llvm::DenseSet<const llvm::Function*> own;
  for (const llvm::Function& function : module)
    if (!function.isDeclaration()) own.insert(&function);
  // The calls of these two are made later, when it is known which block operations are left.
  if (llvm::any_of(module, [](const llvm::Function& each) { return each.getName().find("llvm.mem") == 0; }))
    for (const char* name : {kMoveFunction, kSetFunction})
      module.getOrInsertFunction(name, runtime->getFunction(name)->getFunctionType());
  if (llvm::Linker::linkModules(module, std::move(runtime), llvm::Linker::LinkOnlyNeeded))
    throw InputError(module.getModuleIdentifier() + ": a name in this program clashes with the C library");

  for (llvm::Function& function : module) {
    if (function.isDeclaration() || own.contains(&function)) continue;
    mark(function, Mark::Runtime);
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (instruction.isTerminator()) mark(instruction, Mark::Runtime);
      if (function.getName() == kMoveFunction) mark(instruction, Mark::Copy);
    }
  }
  for (llvm::Function& function : module) call_directly(function);
}

} // namespace tracecount::c
