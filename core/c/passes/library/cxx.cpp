#include "core/c/passes/library/cxx.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/library/cancellation.hpp"
#include "core/c/passes/library/clock_use.hpp"
#include "core/c/passes/library/runtime.hpp"
#include "core/c/source/places.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {
namespace {

/// Whether the function writes to an `ostream`, or sets its format. Streams that keep what they are
/// given, such as `ostringstream`, are refused when they are constructed.
bool has_no_effect(std::string_view name) {
  // clang-format off
  constexpr auto kPrefixes = std::to_array<std::string_view>({
      "_ZNSols", "_ZNSo3put", "_ZNSo5write", "_ZNSo5flush", "_ZNSo9_M_insert", "_ZSt16__ostream_insert", "_ZSt4endl",
      "_ZSt4ends", "_ZSt5flush", "_ZNSt8ios_base4Init", "_ZNSt8ios_base4setf", "_ZNSt8ios_base6unsetf",
      "_ZNSt8ios_base5flags", "_ZNSt8ios_base5width", "_ZNSt8ios_base9precision", "_ZNSt8ios_base15sync_with_stdio",
      "_ZNSt9basic_iosIcSt11char_traitsIcEE3tie", "_ZNSt9basic_iosIcSt11char_traitsIcEE4fill"});
  // clang-format on
  return (name.starts_with("_ZStls") && name.find("basic_ostream") != std::string_view::npos) ||
         std::ranges::any_of(kPrefixes, [&](std::string_view prefix) { return name.starts_with(prefix); });
}

bool sleeps(std::string_view name) {
  return name.starts_with("_ZNSt11this_thread9sleep_for") ||
         name.starts_with("_ZNSt11this_thread11sleep_until");
}

llvm::IRBuilder<> new_body(llvm::Function& function) {
  function.deleteBody();
  function.setComdat(nullptr);
  return llvm::IRBuilder<>(llvm::BasicBlock::Create(function.getContext(), "", &function));
}

/// An operator gives back its stream.
void give_empty_body(llvm::Function& function) {
  llvm::IRBuilder<> out = new_body(function);
  llvm::Type* result = function.getReturnType();
  if (result->isVoidTy())
    out.CreateRetVoid();
  else if (!function.arg_empty() && function.getArg(0)->getType() == result)
    out.CreateRet(function.getArg(0));
  else
    out.CreateRet(llvm::Constant::getNullValue(result));
}

/// `std::call_once` gets the runtime's own form, in which a thread that comes too late only waits.
void redirect_once(llvm::Function& function) {
  llvm::IRBuilder<> out = new_body(function);
  const llvm::FunctionCallee once =
      function.getParent()->getOrInsertFunction("__tc_once", function.getFunctionType());
  out.CreateRet(out.CreateCall(once, {function.getArg(0), function.getArg(1)}));
}

/// A look at the guard of a static, before the call that would say the same. It could find either value.
bool is_shortcut(const llvm::Instruction& instruction) {
  const auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
  return load != nullptr && load->isAtomic() &&
         std::string_view(load->getPointerOperand()->stripPointerCasts()->getName()).starts_with("_ZGV");
}

/// The call that has the streams flushed at the end.
bool registers_streams(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && call->getCalledOperand()->getName() == "__cxa_atexit" && call->arg_size() != 0 &&
         has_no_effect(call->getArgOperand(0)->stripPointerCasts()->getName());
}

} // namespace

void simplify_cpp_library(llvm::Module& module) {
  const bool keeps_sleeps = measures_time(module) || !cancellation_points(module).empty();
  for (llvm::Function& function : module) {
    const std::string_view name = function.getName();
    if (has_no_effect(name) || (sleeps(name) && !keeps_sleeps)) give_empty_body(function);
    if (name.starts_with("_ZL14__gthread_once") && function.arg_size() == 2) redirect_once(function);
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
      if (!is_shortcut(instruction) && !registers_streams(instruction)) continue;
      if (!instruction.use_empty())
        instruction.replaceAllUsesWith(llvm::Constant::getNullValue(instruction.getType()));
      instruction.eraseFromParent();
    }
  }
}

void mark_reference_counts(llvm::Module& module) {
  std::vector<llvm::Instruction*> updates;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (!instruction.isAtomic() || !is_from_cpp_library(instruction)) continue;
      if (is_inlined_from(instruction, {"_M_get_use_count", "_M_add_ref_lock_nothrow"})) return;
      if (llvm::isa<llvm::AtomicRMWInst>(instruction) &&
          is_inlined_from(instruction, {"_M_add_ref_copy", "_M_release"}))
        updates.push_back(&instruction);
    }
  for (llvm::Instruction* update : updates) mark(*update, Mark::ReferenceCount);
}

// A lock of the program's own making may be looked at in any way.
void settle_retries_of_locks(llvm::Module& module) {
  constexpr const char* kQuestion = "__tc_has_other_tries";
  if (module.getFunction(kQuestion) == nullptr) return;
  bool has_others = false;
  std::vector<llvm::CallInst*> own_tries;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      const std::string_view callee =
          call == nullptr ? "" : std::string_view(call->getCalledOperand()->getName());
      const bool is_try = is_one_of(callee, "__tc_try_lock", "__tc_try_read_lock", "__tc_try_write_lock");
      if (!is_try && !instruction.isAtomic()) continue;
      const bool is_inside = is_inlined_from(instruction, {"__tc_lock_all"});
      has_others |= is_try ? !is_inside : is_inside && !has_mark(instruction, Mark::Runtime);
      if (callee == "__tc_try_lock") own_tries.push_back(call);
    }
  for (llvm::CallInst* call : has_others ? std::vector<llvm::CallInst*>() : own_tries)
    call->setCalledFunction(module.getOrInsertFunction("__tc_try_lock_for_all", call->getFunctionType()));
  answer(module, kQuestion, has_others);
}

} // namespace tracecount::c
