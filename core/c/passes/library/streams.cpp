#include "core/c/passes/library/streams.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/externals.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/source/places.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/InstIterator.h>

#include <algorithm>

namespace tracecount::c {
namespace {

bool starts_with_any(std::string_view name, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return name.starts_with(prefix); });
}

bool sets_up_streams(std::string_view name) {
  return starts_with_any(name, {"_ZNSt8ios_base4Init", "_ZNSt8ios_base15sync_with_stdio"});
}

/// Whether the function writes to the stream that is its first argument, or sets its format.
bool writes_to_stream(std::string_view name) {
  // clang-format off
  return (name.starts_with("_ZStls") && name.find("basic_ostream") != std::string_view::npos) || starts_with_any(name, {
      "_ZNSols", "_ZNSo3put", "_ZNSo5write", "_ZNSo5flush", "_ZNSo9_M_insert", "_ZSt16__ostream_insert", "_ZSt4endl",
      "_ZSt4ends", "_ZSt5flush", "_ZNSt8ios_base4setf", "_ZNSt8ios_base6unsetf", "_ZNSt8ios_base5flags",
      "_ZNSt8ios_base5width", "_ZNSt8ios_base9precision", "_ZNSt9basic_iosIcSt11char_traitsIcEE3tie",
      "_ZNSt9basic_iosIcSt11char_traitsIcEE4fill"});
  // clang-format on
}

/// Whether the runtime's function needs a real stream, which the standard ones are not.
bool needs_real_stream(std::string_view name) {
  return starts_with_any(name, {"_ZNSo", "_ZNSi", "_ZNKSi", "_ZStrs", "_ZSt7getline", "_ZSt2ws",
                                "_ZNSt9basic_iosIc", "_ZNKSt9basic_iosIcSt11char_traitsIcEE5rdbuf"});
}

bool makes_stream(std::string_view name) {
  return starts_with_any(name, {"_ZNSoC", "_ZNSiC", "_ZNSdC", "_ZNSt9basic_iosIcSt11char_traitsIcEEC"});
}

/// An operator gives back its stream.
void return_at_once(llvm::IRBuilder<>& out, llvm::Function& function) {
  llvm::Type* result = function.getReturnType();
  if (result->isVoidTy())
    out.CreateRetVoid();
  else if (!function.arg_empty() && function.getArg(0)->getType() == result)
    out.CreateRet(function.getArg(0));
  else
    out.CreateRet(llvm::Constant::getNullValue(result));
}

/// Puts a function in front, which lets only the program's own streams through.
void guard_against_standard_streams(llvm::Function& real, bool refuses) {
  llvm::Module& module = *real.getParent();
  llvm::Function& guard =
      *llvm::Function::Create(real.getFunctionType(), llvm::GlobalValue::InternalLinkage, "", module);
  real.replaceAllUsesWith(&guard);
  llvm::IRBuilder<> out = new_body(guard);
  llvm::BasicBlock* standard = llvm::BasicBlock::Create(module.getContext(), "", &guard);
  llvm::BasicBlock* own = llvm::BasicBlock::Create(module.getContext(), "", &guard);
  llvm::Type* bytes = llvm::PointerType::getUnqual(out.getInt8Ty());
  llvm::Value* stream = out.CreatePointerCast(guard.getArg(real.hasStructRetAttr() ? 1 : 0), bytes);
  out.CreateCondBr(
      out.CreateIsNotNull(out.CreateCall(
          module.getOrInsertFunction("__tc_is_standard_stream", out.getInt32Ty(), bytes), stream)),
      standard, own);
  out.SetInsertPoint(standard);
  if (refuses)
    out.CreateCall(module.getOrInsertFunction("__tc_refuse", out.getVoidTy(), bytes),
                   out.CreateGlobalStringPtr("'" + source_name(real.getName()) + "' on a standard stream"));
  return_at_once(out, guard);
  out.SetInsertPoint(own);
  std::vector<llvm::Value*> arguments;
  for (llvm::Argument& each : guard.args()) arguments.push_back(&each);
  llvm::Value* result = out.CreateCall(&real, arguments);
  out.CreateRet(result->getType()->isVoidTy() ? nullptr : result);
  mark(guard, Mark::Runtime);
  for (llvm::Instruction& instruction : llvm::instructions(guard)) mark(instruction, Mark::Runtime);
}

/// The call that has the streams flushed at the end.
bool registers_streams(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && call->getCalledOperand()->getName() == "__cxa_atexit" && call->arg_size() != 0 &&
         sets_up_streams(call->getArgOperand(0)->stripPointerCasts()->getName());
}

bool is_the_librarys(const llvm::Function& function) {
  return function.getSubprogram() == nullptr || is_system_file(function.getSubprogram()->getFilename());
}

/// The runtime's function for a call that does more than write; else null.
const char* stand_in_for(const llvm::CallBase& call) {
  const std::string_view name = call.getCalledOperand()->getName();
  if (name.starts_with("_ZNSolsEPSt15basic_streambuf")) return "__tc_copy_buffer";
  if (!name.starts_with("_ZNSolsEPF") ||
      call.getArgOperand(1)->stripPointerCasts()->getName().find("_ZSt") == 0)
    return nullptr;
  return name == "_ZNSolsEPFRSoS_E" ? "__tc_manipulate_stream" : "__tc_manipulate_base";
}

} // namespace

bool does_more_than_write(const llvm::CallBase& call) { return stand_in_for(call) != nullptr; }

void simplify_streams(llvm::Module& module) {
  for (llvm::CallBase* call : calls_in(module))
    if (const char* name = stand_in_for(*call))
      call->setCalledFunction(module.getOrInsertFunction(name, call->getFunctionType()));
  const bool has_own =
      llvm::any_of(module, [](const llvm::Function& function) { return makes_stream(function.getName()); });
  std::vector<llvm::Function*> functions;
  for (llvm::Function& function : module) functions.push_back(&function);
  for (llvm::Function* function : functions) {
    const std::string_view name = is_the_librarys(*function) ? std::string_view(function->getName()) : "";
    if (sets_up_streams(name) || (writes_to_stream(name) && !has_own)) {
      llvm::IRBuilder<> out = new_body(*function);
      return_at_once(out, *function);
    } else if (!function->arg_empty() &&
               (writes_to_stream(name) || (function->isDeclaration() && needs_real_stream(name)))) {
      guard_against_standard_streams(*function, !writes_to_stream(name));
    }
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(*function))) {
      if (!registers_streams(instruction)) continue;
      instruction.replaceAllUsesWith(llvm::Constant::getNullValue(instruction.getType()));
      instruction.eraseFromParent();
    }
  }
}

} // namespace tracecount::c
