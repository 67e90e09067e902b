#include "core/migrations/c/changes_since_format_3.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>

namespace tracecount::c {
namespace {

bool is_changed_instruction(const llvm::Instruction& instruction) {
  if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction))
    return update->getType()->isIntegerTy(128) && update->getOperation() != llvm::AtomicRMWInst::Xchg;
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  if (call == nullptr || !call->isInlineAsm()) return false;
  const std::string text =
      llvm::StringRef(llvm::cast<llvm::InlineAsm>(call->getCalledOperand())->getAsmString()).lower();
  return llvm::any_of(std::array{"neg", "section"},
                      [&](const char* part) { return text.find(part) != std::string::npos; });
}

bool is_changed_symbol(const llvm::GlobalValue& symbol) {
  const std::string_view name = symbol.getName();
  return (name.starts_with("__atomic_fetch_") && name.ends_with("_16")) || name.starts_with("_ZTIP") ||
         name.starts_with("_ZTIM");
}

} // namespace

bool has_changed_since_format_3(const llvm::Module& module) {
  return llvm::any_of(module.global_values(), is_changed_symbol) ||
         llvm::any_of(module, [](const llvm::Function& function) {
           return llvm::any_of(llvm::instructions(function), is_changed_instruction);
         });
}

} // namespace tracecount::c
