#include "core/c/passes/variadics.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/PatternMatch.h>

namespace tracecount::c {
namespace {

constexpr std::uint64_t kSlotBytes = 8;

llvm::PointerType* byte_pointer(llvm::LLVMContext& context) {
  return llvm::PointerType::getUnqual(llvm::Type::getInt8Ty(context));
}

llvm::FunctionType* with_slots(const llvm::FunctionType& type) {
  std::vector<llvm::Type*> parameters = type.params();
  parameters.push_back(byte_pointer(type.getContext()));
  return llvm::FunctionType::get(type.getReturnType(), parameters, false);
}

void store_at(llvm::IRBuilder<>& out, llvm::Value* bytes, std::uint64_t offset, llvm::Value* value) {
  llvm::Value* place = out.CreateConstInBoundsGEP1_64(out.getInt8Ty(), bytes, offset);
  out.CreateStore(value, out.CreatePointerCast(place, llvm::PointerType::getUnqual(value->getType())));
}

void pass_in_slots(llvm::CallInst& call) {
  const llvm::DataLayout& layout = call.getModule()->getDataLayout();
  const unsigned fixed = call.getFunctionType()->getNumParams();
  const auto bytes_of = [&](unsigned index) -> std::uint64_t {
    return layout.getTypeAllocSize(call.isByValArgument(index) ? call.getParamByValType(index)
                                                               : call.getArgOperand(index)->getType());
  };
  std::vector<std::uint64_t> offsets{0};
  for (unsigned index = fixed; index < call.arg_size(); ++index)
    offsets.push_back(offsets.back() + llvm::alignTo(bytes_of(index), kSlotBytes));
  llvm::IRBuilder<> out(&call.getFunction()->getEntryBlock().front());
  llvm::AllocaInst* local =
      out.CreateAlloca(llvm::ArrayType::get(out.getInt64Ty(), offsets.back() / kSlotBytes));
  out.SetInsertPoint(&call);
  llvm::Value* slots = out.CreatePointerCast(local, byte_pointer(call.getContext()));
  for (unsigned index = fixed; index < call.arg_size(); ++index) {
    if (call.isByValArgument(index))
      out.CreateMemCpy(out.CreateConstInBoundsGEP1_64(out.getInt8Ty(), slots, offsets[index - fixed]),
                       llvm::Align(kSlotBytes), call.getArgOperand(index), {}, bytes_of(index));
    else
      store_at(out, slots, offsets[index - fixed], call.getArgOperand(index));
  }
  std::vector<llvm::Value*> arguments(call.arg_begin(), call.arg_begin() + fixed);
  arguments.push_back(slots);
  llvm::FunctionType* type = with_slots(*call.getFunctionType());
  call.replaceAllUsesWith(out.CreateCall(
      type, out.CreatePointerCast(call.getCalledOperand(), llvm::PointerType::getUnqual(type)), arguments));
  call.eraseFromParent();
}

/// A `va_list` is two offsets into the saved registers, a pointer to the stack, and a pointer to those
/// registers.
void replace_list_operation(llvm::IntrinsicInst& call, llvm::Value* slots) {
  constexpr std::uint32_t kPastAllRegisters = 304;
  constexpr std::uint64_t kListBytes = 24;
  llvm::IRBuilder<> out(&call);
  if (llvm::isa<llvm::VACopyInst>(call)) {
    out.CreateMemCpy(call.getArgOperand(0), llvm::Align(kSlotBytes), call.getArgOperand(1),
                     llvm::Align(kSlotBytes), kListBytes);
  } else if (llvm::isa<llvm::VAStartInst>(call) && slots != nullptr) {
    store_at(out, call.getArgOperand(0), 0, out.getInt32(kPastAllRegisters));
    store_at(out, call.getArgOperand(0), 4, out.getInt32(kPastAllRegisters));
    store_at(out, call.getArgOperand(0), kSlotBytes, slots);
  } else if (!llvm::isa<llvm::VAEndInst>(call)) {
    return;
  }
  call.eraseFromParent();
}

llvm::Function& add_slots_parameter(llvm::Function& old) {
  llvm::Function& fresh =
      *llvm::Function::Create(with_slots(*old.getFunctionType()), old.getLinkage(), "", old.getParent());
  fresh.setAttributes(old.getAttributes());
  fresh.copyMetadata(&old, 0);
  fresh.takeName(&old);
#if LLVM_VERSION_MAJOR >= 16
  fresh.splice(fresh.begin(), &old);
#else
  fresh.getBasicBlockList().splice(fresh.begin(), old.getBasicBlockList());
#endif
  for (llvm::Argument& argument : old.args()) argument.replaceAllUsesWith(fresh.getArg(argument.getArgNo()));
  old.replaceAllUsesWith(llvm::ConstantExpr::getPointerCast(&fresh, old.getType()));
  old.eraseFromParent();
  return fresh;
}

/// The field of a `va_list` that points to the stack.
bool is_read_of_next_slot(const llvm::Instruction& instruction) {
  const auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
  const auto* field =
      load == nullptr ? nullptr : llvm::dyn_cast<llvm::GEPOperator>(load->getPointerOperand());
  const auto* list =
      field == nullptr ? nullptr : llvm::dyn_cast<llvm::StructType>(field->getSourceElementType());
  return list != nullptr && list->hasName() && list->getName().contains("__va_list_tag") &&
         field->getNumIndices() == 2 &&
         llvm::PatternMatch::match(field->getOperand(2), llvm::PatternMatch::m_SpecificInt(2));
}

/// `va_arg` rounds that up for a type of 16 bytes. But clang may pass one as two words, which a caller could
/// not tell from two arguments. So slots are never padded, and the rounding goes.
void drop_rounding(llvm::Instruction& slot) {
  llvm::Instruction* last = &slot;
  bool is_masked = false;
  for (int steps = 0; steps < 4 && last->hasOneUse() && !(is_masked && last->getType()->isPointerTy());
       ++steps) {
    last = last->user_back();
    const auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(last);
    is_masked |= last->getOpcode() == llvm::Instruction::And ||
                 (call && call->getIntrinsicID() == llvm::Intrinsic::ptrmask);
  }
  if (is_masked && last->getType() == slot.getType()) last->replaceAllUsesWith(&slot);
}

bool starts_a_list(const llvm::Function& function) {
  return llvm::any_of(llvm::instructions(function),
                      [](const llvm::Instruction& each) { return llvm::isa<llvm::VAStartInst>(each); });
}

} // namespace

void lower_variadics(llvm::Module& module) {
  if (module.getTargetTriple().find("x86_64") != 0) return;
  std::vector<llvm::Function*> variadic;
  for (llvm::Function& function : module)
    if (function.isVarArg() && starts_a_list(function)) variadic.push_back(&function);
  const bool through_pointers =
      llvm::any_of(variadic, [](const llvm::Function* each) { return each->hasAddressTaken(); });
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function))) {
      auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call == nullptr || !call->getFunctionType()->isVarArg() || call->isInlineAsm()) continue;
      auto* callee = llvm::dyn_cast<llvm::Function>(call->getCalledOperand()->stripPointerCasts());
      if (callee == nullptr ? through_pointers : llvm::is_contained(variadic, callee)) pass_in_slots(*call);
    }
  for (llvm::Function*& function : variadic) function = &add_slots_parameter(*function);
  for (llvm::Function& function : module) {
    llvm::Value* slots = llvm::is_contained(variadic, &function) ? std::prev(function.arg_end()) : nullptr;
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function)))
      if (auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction))
        replace_list_operation(*call, slots);
      else if (is_read_of_next_slot(instruction))
        drop_rounding(instruction);
  }
}

} // namespace tracecount::c
