#include "core/c/passes/checks/bounds.hpp"

#include "core/c/lowering/primitives.hpp"
#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

namespace tracecount::c {
namespace {

using Structs = llvm::SmallPtrSet<const llvm::Type*, 16>;

/// clang pads an over-aligned struct with a last member of bytes. No code names that one.
Structs with_last_member_named(const llvm::Module& module) {
  Structs named;
  for (const llvm::Function& function : module)
    for (const llvm::Instruction& instruction : llvm::instructions(function))
      for (const llvm::Value* value :
           {static_cast<const llvm::Value*>(&instruction),
            static_cast<const llvm::Value*>(instruction.getNumOperands() == 0 ? nullptr
                                                                              : instruction.getOperand(0))}) {
        const auto* step = llvm::dyn_cast_or_null<llvm::GEPOperator>(value);
        if (step == nullptr) continue;
        for (auto level = llvm::gep_type_begin(step); level != llvm::gep_type_end(step); ++level)
          if (const llvm::StructType* type = level.getStructTypeOrNull();
              type != nullptr && llvm::cast<llvm::Constant>(level.getOperand())->getUniqueInteger() + 1 ==
                                     type->getNumElements())
            named.insert(type);
      }
  return named;
}

/// The indices on the way from an object to an access, taken from the inside out.
class Subscripts {
public:
  struct Subscript {
    llvm::Value* index;
    std::uint64_t length;
  };

  Subscripts(llvm::Value* pointer, const Structs& with_last_named) : with_last_named_(with_last_named) {
    llvm::Type* inner = nullptr;
    for (auto* step = llvm::dyn_cast<llvm::GEPOperator>(without_casts(pointer)); step != nullptr;
         step = llvm::dyn_cast<llvm::GEPOperator>(pointer = without_casts(step->getPointerOperand()))) {
      leave_first_members(step->getResultElementType(), inner);
      leave(*step);
      const auto* distance = llvm::dyn_cast<llvm::ConstantInt>(step->getOperand(1));
      if (distance == nullptr || !distance->isZero()) return; // it may have left any array that it was in
      inner = step->getSourceElementType();
    }
    if (const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(pointer))
      leave_first_members(global->getValueType(), inner);
  }

  /// Those of arrays after which their object goes on.
  [[nodiscard]] const std::vector<Subscript>& bounded() const { return bounded_; }

private:
  static llvm::Value* without_casts(llvm::Value* pointer) {
    while (auto* cast = llvm::dyn_cast<llvm::BitCastOperator>(pointer)) pointer = cast->getOperand(0);
    return pointer;
  }

  /// Without padding at its end.
  [[nodiscard]] unsigned members_of(const llvm::Type* type) const {
    const llvm::Type* last = type->subtypes().back();
    const bool may_be_padding = (last->isArrayTy() ? last->getArrayElementType() : last)->isIntegerTy(8);
    return type->getStructNumElements() - (may_be_padding && !with_last_named_.contains(type) ? 1 : 0);
  }

  void leave(llvm::GEPOperator& step) {
    std::vector<llvm::Type*> holders{step.getSourceElementType()};
    for (unsigned at = 2; at + 1 < step.getNumOperands(); ++at)
      holders.push_back(llvm::GetElementPtrInst::getTypeAtIndex(holders.back(), step.getOperand(at)));
    for (unsigned at = step.getNumOperands() - 1; at >= 2; --at) leave(holders[at - 2], step.getOperand(at));
  }

  void leave(llvm::Type* holder, llvm::Value* index) {
    const bool is_followed = holder->isArrayTy() ||
                             (holder->isStructTy() &&
                              llvm::cast<llvm::ConstantInt>(index)->getZExtValue() + 1 < members_of(holder));
    if (is_followed) llvm::append_range(bounded_, std::exchange(open_, {}));
    if (holder->isArrayTy() && holder->getArrayNumElements() > 1)
      open_.push_back({index, holder->getArrayNumElements()});
  }

  /// A first member needs no step to be reached. If `inner` is none, the pointer has been cast, and nothing
  /// is known.
  void leave_first_members(llvm::Type* outer, llvm::Type* inner) {
    bool is_followed = false;
    for (; outer != inner && outer->isStructTy() && outer->getStructNumElements() != 0;
         outer = outer->getStructElementType(0))
      is_followed |= members_of(outer) > 1;
    if (outer == inner && is_followed) llvm::append_range(bounded_, open_);
    if (outer != inner || is_followed) open_.clear();
  }

  const Structs& with_last_named_;
  std::vector<Subscript> bounded_;
  std::vector<Subscript> open_;
};

llvm::Value* pointer_accessed_by(llvm::Instruction& instruction) {
  if (llvm::isa<llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(instruction)) return instruction.getOperand(0);
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && is_step_on_cell(call->getCalledOperand()->getName())
             ? call->getArgOperand(0)
             : llvm::getLoadStorePointerOperand(&instruction);
}

void check_indices(llvm::Function& function, const Structs& with_last_named) {
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    llvm::IRBuilder<> out(&instruction);
    const auto check = [&](llvm::Value* pointer) {
      const Subscripts subscripts(pointer, with_last_named);
      for (const auto& [index, length] : subscripts.bounded())
        if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(index);
            known == nullptr || known->getValue().uge(length))
          add_check(out, Check::Index, {index, out.getInt64(length)});
    };
    if (llvm::Value* pointer = pointer_accessed_by(instruction)) check(pointer);
    // An assignment of a struct. A copy of no bytes may point past the end.
    const auto* copy = llvm::dyn_cast<llvm::MemCpyInst>(&instruction);
    const auto* length = copy == nullptr ? nullptr : llvm::dyn_cast<llvm::ConstantInt>(copy->getLength());
    if (length != nullptr && !length->isZero())
      for (llvm::Value* pointer : {copy->getRawDest(), copy->getRawSource()}) check(pointer);
  }
}

} // namespace

void check_indices(llvm::Module& module) {
  const Structs with_last_named = with_last_member_named(module);
  for (llvm::Function& function : module) check_indices(function, with_last_named);
}

void check_calls_of_memcpy(llvm::Module& module) {
  llvm::Function* copy = module.getFunction("memcpy");
  if (copy == nullptr || !copy->isDeclaration()) return;
  for (llvm::User* user : copy->users()) {
    auto* call = llvm::dyn_cast<llvm::CallInst>(user);
    if (call == nullptr || call->getCalledOperand() != copy || call->arg_size() != 3) continue;
    llvm::IRBuilder<> out(call);
    add_check(out, Check::Apart, {call->getArgOperand(0), call->getArgOperand(2), call->getArgOperand(1)});
  }
}

void check_copies(llvm::Function& function) {
  const llvm::DataLayout& layout = function.getParent()->getDataLayout();
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    auto* copy = llvm::dyn_cast<llvm::MemCpyInst>(&instruction);
    if (copy == nullptr || has_mark(*copy, Mark::Runtime)) continue;
    llvm::IRBuilder<> out(copy);
    llvm::APInt to(64, 0);
    llvm::APInt from(64, 0);
    const llvm::Value* target = llvm::getUnderlyingObject(copy->getRawDest(), 0);
    const llvm::Value* source = llvm::getUnderlyingObject(copy->getRawSource(), 0);
    const auto is_variable = [](const llvm::Value* each) {
      return llvm::isa<llvm::AllocaInst, llvm::GlobalVariable>(each);
    };
    const bool may_become_registers =
        llvm::isa<llvm::ConstantInt>(copy->getLength()) &&
        (llvm::isa<llvm::AllocaInst>(target) || llvm::isa<llvm::AllocaInst>(source));
    const bool are_apart = may_become_registers || (is_variable(target) && is_variable(source));
    if (copy->getRawDest()->stripAndAccumulateConstantOffsets(layout, to, true) ==
        copy->getRawSource()->stripAndAccumulateConstantOffsets(layout, from, true))
      add_check(out, Check::Apart, {out.getInt(to - from), copy->getLength()});
    else if (target == source || !are_apart)
      add_check(out, Check::Apart, {copy->getRawDest(), copy->getLength(), copy->getRawSource()});
  }
}

} // namespace tracecount::c
