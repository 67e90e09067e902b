#include "core/migrations/c/changes_since_format_3.hpp"
#include "core/c/passes/library/streams.hpp"
#include "core/c/passes/library/throws.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>

namespace tracecount::c {
namespace {

bool is_changed_instruction(const llvm::Instruction& instruction) {
  if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction))
    return update->getType()->isIntegerTy(128) && update->getOperation() != llvm::AtomicRMWInst::Xchg;
  const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
  if (call == nullptr || !call->isInlineAsm()) return call != nullptr && does_more_than_write(*call);
  const std::string text =
      llvm::StringRef(llvm::cast<llvm::InlineAsm>(call->getCalledOperand())->getAsmString()).lower();
  return llvm::any_of(std::array{"neg", "section"},
                      [&](const char* part) { return text.find(part) != std::string::npos; });
}

// clang-format off
constexpr auto kChangedSymbols = std::to_array<std::string_view>({
    "_ZTIP", "_ZTIM", "pthread_cancel", "pthread_condattr_setclock", "pthread_rwlock_timedwrlock",
    "pthread_rwlock_clockwrlock", "select", "strtod", "strtof", "atof", "sscanf", "vsscanf", "__isoc99_sscanf",
    "__isoc99_vsscanf"});
// clang-format on

bool is_changed_symbol(const llvm::GlobalValue& symbol) {
  const std::string_view name = symbol.getName();
  return (name.starts_with("__atomic_fetch_") && name.ends_with("_16")) ||
         llvm::any_of(kChangedSymbols, [&](std::string_view each) {
           return each.starts_with("_Z") ? name.starts_with(each) : name == each;
         });
}

} // namespace

bool has_changed_since_format_3(const llvm::Module& module) {
  return llvm::any_of(module.global_values(), is_changed_symbol) ||
         llvm::any_of(module, [](const llvm::Function& function) {
           const bool is_cpp = std::string_view(function.getName()).starts_with("_Z");
           return (is_cpp && is_of_another_buffer(function)) ||
                  llvm::any_of(llvm::instructions(function), is_changed_instruction);
         });
}

} // namespace tracecount::c
