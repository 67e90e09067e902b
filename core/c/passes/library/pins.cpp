#include "core/c/passes/library/pins.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/source/source_names.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

bool has_pointer(const llvm::Type* type) {
  return type->isPointerTy() || llvm::any_of(type->subtypes(), has_pointer);
}

bool has_word(const llvm::Type* type) {
  return type->isPointerTy() || type->isIntegerTy(64) || llvm::any_of(type->subtypes(), has_word);
}

bool has_address(const llvm::DINode* type) {
  if (const auto* whole = llvm::dyn_cast_or_null<llvm::DICompositeType>(type))
    return has_address(whole->getBaseType()) || llvm::any_of(whole->getElements(), has_address);
  const auto* derived = llvm::dyn_cast_or_null<llvm::DIDerivedType>(type);
  if (derived == nullptr || derived->isStaticMember()) return false;
  return is_one_of(derived->getTag(), llvm::dwarf::DW_TAG_pointer_type, llvm::dwarf::DW_TAG_reference_type,
                   llvm::dwarf::DW_TAG_rvalue_reference_type) ||
         derived->getName().contains("intptr_t") || has_address(derived->getBaseType());
}

/// Not any word, since a pinned time or counter would keep the rounds of its loop from being idle.
bool may_hold_pointer(const llvm::AllocaInst& local) {
  const llvm::DILocalVariable* variable = variable_of(local);
  return has_pointer(local.getAllocatedType()) || (variable != nullptr && has_address(variable->getType()));
}

/// A scalar is pinned by its value, and anything else by its address.
void pin_around(llvm::CallInst& call, const std::vector<std::pair<llvm::AllocaInst*, bool>>& locals) {
  llvm::IRBuilder<> out(&call);
  const llvm::FunctionCallee pin =
      call.getModule()->getOrInsertFunction(kPinFunction, llvm::FunctionType::get(out.getVoidTy(), true));
  std::vector<llvm::Value*> arguments{out.getInt64(0)};
  for (const auto& [local, is_scalar] : locals) {
    llvm::Instruction* value = local;
    if (is_scalar) mark(*(value = out.CreateLoad(local->getAllocatedType(), local)), Mark::Copy);
    arguments.push_back(value);
  }
  out.CreateCall(pin, arguments);
  out.SetInsertPoint(call.getNextNode());
  out.CreateCall(pin, out.getInt64(locals.size()));
}

} // namespace

void drop_needless_pins(llvm::Module& module) {
  llvm::Function* pin = module.getFunction(kPinFunction);
  if (pin == nullptr) return;
  for (llvm::User* call : pin->users())
    for (llvm::Use& value : llvm::cast<llvm::CallInst>(call)->args()) {
      if (!value->getType()->isPointerTy()) continue;
      const auto* local = llvm::dyn_cast<llvm::AllocaInst>(llvm::getUnderlyingObject(value, 0));
      if (local != nullptr && !may_hold_pointer(*local))
        value.set(llvm::Constant::getNullValue(value->getType()));
    }
}

void pin_variables(llvm::Module& module, const Dialect& dialect) {
  // Without a call of `exit`, a thread that is left waiting for a lock is a deadlock
  // (core/automaton/runs/outcome.hpp).
  const Reach stays =
      uses_any(module, {"exit", "_exit", "_Exit"})
          ? Reach(module, {"exit", "_exit", "_Exit", "__tc_await_above", "__tc_await_flag", "__tc_take",
                           "__tc_join", "__tc_lock", "__tc_lock_again", "__tc_read_lock", "__tc_write_lock"})
          : Reach(module, {"__tc_await_above", "__tc_await_flag", "__tc_take", "__tc_join"});
  for (llvm::Function& function : module) {
    if (function.isDeclaration() || !stays.is_from(function)) continue;
    std::vector<std::pair<llvm::AllocaInst*, bool>> locals;
    for (llvm::Instruction& instruction : function.getEntryBlock()) {
      auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
      if (local == nullptr) break;
      if (dialect.has_exact_waits ? may_hold_pointer(*local) : has_word(local->getAllocatedType()))
        locals.emplace_back(local,
                            !local->getAllocatedType()->isAggregateType() && llvm::isAllocaPromotable(local));
    }
    std::vector<llvm::CallInst*> calls;
    for (llvm::Instruction& instruction : llvm::instructions(function))
      if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
          call != nullptr && stays.is_from(*call) && !locals.empty())
        calls.push_back(call);
    for (llvm::CallInst* call : calls) pin_around(*call, locals);
  }
}

} // namespace tracecount::c
