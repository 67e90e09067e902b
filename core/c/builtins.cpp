#include "core/c/builtins.hpp"

#include "core/support/names.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>

#include <map>

namespace tracecount::c {
namespace {

/// The x86 instruction that the call stands for, without blanks and semicolons.
std::optional<std::string> instruction_of(const llvm::CallInst& call) {
  if (!call.getType()->isVoidTy()) return std::nullopt;
  if (const auto* assembly = llvm::dyn_cast<llvm::InlineAsm>(call.getCalledOperand())) {
    std::string text(assembly->getAsmString());
    std::erase_if(text, [](char each) { return llvm::isSpace(each) || each == ';'; });
    return text;
  }
  const llvm::StringRef name = call.getCalledOperand()->getName();
  return name.find("llvm.x86.sse") == 0 ? std::optional(name.rsplit('.').second.str()) : std::nullopt;
}

bool replace_instruction(llvm::CallInst& call) {
  const std::optional<std::string> text = instruction_of(call);
  if (!text) return false;
  if (*text == "mfence")
    llvm::IRBuilder<>(&call).CreateFence(llvm::AtomicOrdering::SequentiallyConsistent);
  else if (is_one_of(*text, "lfence", "sfence"))
    llvm::IRBuilder<>(&call).CreateFence(*text == "lfence" ? llvm::AtomicOrdering::Acquire
                                                           : llvm::AtomicOrdering::Release);
  else
    return is_one_of(*text, "", "nop", "pause", "repnop");
  return true;
}

const char* runtime_function(llvm::Intrinsic::ID builtin) {
  switch (builtin) {
  case llvm::Intrinsic::ctpop: return "__tc_count_ones";
  case llvm::Intrinsic::ctlz: return "__tc_leading_zeros";
  case llvm::Intrinsic::cttz: return "__tc_trailing_zeros";
  case llvm::Intrinsic::bswap: return "__tc_swap_bytes";
  default: return nullptr;
  }
}

bool replace_bit_builtin(llvm::CallInst& call) {
  const char* name = runtime_function(call.getIntrinsicID());
  llvm::Type* type = call.getType();
  if (name == nullptr || !type->isIntegerTy() || type->getIntegerBitWidth() > 64) return false;
  llvm::IRBuilder<> out(&call);
  llvm::Type* word = out.getInt64Ty();
  llvm::Value* result =
      out.CreateCall(call.getModule()->getOrInsertFunction(name, word, word, word),
                     {out.CreateZExt(call.getArgOperand(0), word), out.getInt64(type->getIntegerBitWidth())});
  call.replaceAllUsesWith(out.CreateTrunc(result, type));
  return true;
}

} // namespace

void replace_builtins(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function)))
    if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction))
      if (replace_instruction(*call) || replace_bit_builtin(*call)) call->eraseFromParent();
}

void call_constructors(llvm::Module& module) {
  llvm::GlobalVariable* list = module.getNamedGlobal("llvm.global_ctors");
  llvm::Function* main = module.getFunction("main");
  if (list == nullptr || main == nullptr || main->isDeclaration()) return;
  std::multimap<std::uint64_t, llvm::Function*> by_priority;
  for (unsigned i = 0; llvm::Constant* entry = list->getInitializer()->getAggregateElement(i); ++i)
    by_priority.emplace(llvm::cast<llvm::ConstantInt>(entry->getAggregateElement(0U))->getZExtValue(),
                        llvm::cast<llvm::Function>(entry->getAggregateElement(1U)->stripPointerCasts()));
  llvm::IRBuilder<> out(&main->getEntryBlock().front());
  if (llvm::DISubprogram* scope = main->getSubprogram())
    out.SetCurrentDebugLocation(llvm::DILocation::get(module.getContext(), scope->getLine(), 0, scope));
  out.SetInsertPoint(&main->getEntryBlock(),
                     llvm::find_if(main->getEntryBlock(), [](const llvm::Instruction& each) {
                       return !llvm::isa<llvm::AllocaInst>(each);
                     }));
  for (const auto& [priority, function] : by_priority) {
    std::vector<llvm::Value*> zeros;
    for (const llvm::Argument& each : function->args())
      zeros.push_back(llvm::Constant::getNullValue(each.getType()));
    out.CreateCall(function, zeros);
  }
  list->eraseFromParent();
}

} // namespace tracecount::c
