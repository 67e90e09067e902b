#include "core/c/passes/library/system_calls.hpp"

#include "core/c/passes/library/reach.hpp"

#include <llvm/IR/IRBuilder.h>

namespace tracecount::c {
namespace {

struct SystemCall {
  std::uint64_t number; ///< on x86-64
  const char* name;
  std::string_view types; ///< of the result and the arguments: int, long or pointer
};

constexpr auto kSystemCalls = std::to_array<SystemCall>({{0, "read", "lipl"},
                                                         {1, "write", "lipl"},
                                                         {2, "open", "ipi"},
                                                         {3, "close", "ii"},
                                                         {9, "mmap", "ppliiil"},
                                                         {10, "mprotect", "ipli"},
                                                         {11, "munmap", "ipl"},
                                                         {21, "access", "ipi"},
                                                         {28, "madvise", "ipli"},
                                                         {228, "clock_gettime", "iip"},
                                                         {257, "openat", "iipi"},
                                                         {309, "getcpu", "ipp"},
                                                         {318, "getrandom", "lpli"}});

llvm::Value* converted(llvm::IRBuilder<>& out, llvm::Value* value, llvm::Type* type) {
  if (value->getType()->isPointerTy()) return out.CreatePointerCast(value, type);
  return type->isPointerTy() ? out.CreateIntToPtr(value, type) : out.CreateSExtOrTrunc(value, type);
}

void call_by_name(llvm::CallInst& call, const SystemCall& known) {
  const llvm::Function* own = call.getModule()->getFunction(known.name);
  if ((own != nullptr && !own->isDeclaration()) || call.arg_size() < known.types.size()) return;
  llvm::IRBuilder<> out(&call);
  std::vector<llvm::Type*> types;
  std::vector<llvm::Value*> arguments;
  for (const char letter : known.types) {
    types.push_back(letter == 'p' ? llvm::cast<llvm::Type>(llvm::PointerType::getUnqual(out.getInt8Ty()))
                                  : out.getIntNTy(letter == 'i' ? 32 : 64));
    if (types.size() > 1)
      arguments.push_back(
          converted(out, call.getArgOperand(static_cast<unsigned>(types.size() - 1)), types.back()));
  }
  auto* type = llvm::FunctionType::get(types.front(), llvm::ArrayRef<llvm::Type*>(types).drop_front(), false);
  call.replaceAllUsesWith(
      converted(out, out.CreateCall(call.getModule()->getOrInsertFunction(known.name, type), arguments),
                call.getType()));
  call.eraseFromParent();
}

} // namespace

void name_system_calls(llvm::Module& module) {
  if (!uses_any(module, {"syscall"}) || module.getTargetTriple().find("x86_64") != 0) return;
  for (llvm::CallBase* call : calls_in(module)) {
    if (function_called_by(*call) != module.getFunction("syscall") || call->arg_size() == 0 ||
        !llvm::isa<llvm::CallInst>(call) || !call->getType()->isIntegerTy() ||
        !llvm::all_of(call->args(), [](const llvm::Value* each) { return each->getType()->isIntOrPtrTy(); }))
      continue;
    const auto* number = llvm::dyn_cast<llvm::ConstantInt>(call->getArgOperand(0));
    if (number == nullptr) continue;
    if (const auto* known = std::ranges::find(kSystemCalls, number->getLimitedValue(), &SystemCall::number);
        known != kSystemCalls.end())
      call_by_name(*llvm::cast<llvm::CallInst>(call), *known);
  }
}

} // namespace tracecount::c
