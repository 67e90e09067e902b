#include "core/c/passes/library/cxx.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/externals.hpp"
#include "core/c/passes/library/cancellation.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/passes/library/runtime.hpp"
#include "core/c/source/places.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>

namespace tracecount::c {
namespace {

bool sleeps(std::string_view name) {
  return name.starts_with("_ZNSt11this_thread9sleep_for") ||
         name.starts_with("_ZNSt11this_thread11sleep_until");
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

void keep_looks_for_deadlines_idle(llvm::Module& module) {
  for (llvm::CallBase* call : calls_in(module)) {
    const std::string_view name = call->getCalledOperand()->getName();
    if (!is_one_of(name, "_ZNSt6chrono3_V212steady_clock3nowEv", "_ZNSt6chrono3_V212system_clock3nowEv") ||
        !is_from_cpp_library(*call) || !llvm::isa<llvm::CallInst>(call))
      continue;
    llvm::IRBuilder<> out(call);
    call->replaceAllUsesWith(out.CreateCall(
        module.getOrInsertFunction("__tc_look_for_deadline", call->getType(), out.getInt32Ty()),
        out.getInt32(name.find("steady") == std::string_view::npos ? 0 : 1)));
    call->eraseFromParent();
  }
}

/// In a round of `std::lock`, whether it is the work of a lock that is not the library's. What has stayed a
/// call may do anything.
bool is_work_of_another_lock(const llvm::Instruction& instruction) {
  constexpr const char* kRound = "__tc_lock_all";
  if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction)) {
    if (llvm::isa<llvm::DbgInfoIntrinsic>(call) || call->isLifetimeStartOrEnd() || call->doesNotReturn())
      return false;
    const llvm::Function* callee = function_called_by(*call);
    if (callee == nullptr || (!callee->isDeclaration() && !has_mark(*callee, Mark::Runtime)))
      return is_inlined_from(instruction, {kRound});
  }
  return instruction.mayReadOrWriteMemory() && is_foreign_within(instruction, kRound);
}

} // namespace

void simplify_cpp_library(llvm::Module& module, const Dialect& dialect) {
  const bool measures = dialect.measures_time(module);
  if (measures && dialect.is_past_format_3) keep_looks_for_deadlines_idle(module);
  const bool keeps_sleeps = measures || !cancellation_points(module).empty();
  for (llvm::Function& function : module) {
    const std::string_view name = function.getName();
    if (sleeps(name) && !keeps_sleeps) new_body(function).CreateRetVoid();
    if (name.starts_with("_ZL14__gthread_once") && function.arg_size() == 2) redirect_once(function);
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
      if (!is_shortcut(instruction)) continue;
      if (!instruction.use_empty())
        instruction.replaceAllUsesWith(llvm::Constant::getNullValue(instruction.getType()));
      instruction.eraseFromParent();
    }
  }
}

void keep_thread_states_apart(llvm::Module& module) {
  const auto redirect = [&](const char* from, const char* to,
                            std::initializer_list<std::string_view> callers) {
    llvm::Function* callee = module.getFunction(from);
    if (callee == nullptr || !callee->isDeclaration()) return;
    for (llvm::User* user : llvm::make_early_inc_range(callee->users()))
      if (auto* call = llvm::dyn_cast<llvm::CallBase>(user);
          call != nullptr && call->getCalledFunction() == callee &&
          llvm::any_of(callers, [&](std::string_view start) {
            return std::string_view(call->getFunction()->getName()).starts_with(start);
          }))
        call->setCalledFunction(module.getOrInsertFunction(to, call->getFunctionType()));
  };
  redirect("_Znwm", "__tc_allocate_apart", {"_ZNSt6threadC"});
  redirect("_ZdlPv", "__tc_free_apart", {"_ZNSt6thread11_State_impl"});
  redirect("_ZdlPvm", "__tc_free_sized_apart", {"_ZNSt6thread11_State_impl"});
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

// A lock of the program's own making may be looked at in any way, and a failed try of it may leave a trace.
void settle_retries_of_locks(llvm::Module& module, const Dialect& dialect) {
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
      has_others |= dialect.has_exact_waits && is_work_of_another_lock(instruction);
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
