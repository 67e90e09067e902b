#include "core/c/lowering/escapes.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Support/KnownBits.h>

namespace tracecount::c {
namespace {

/// Whether it only moves the words of an integer of 128 bits about, as when a pair is put together or taken
/// apart.
bool moves_whole_words(const llvm::User& user) {
  const auto* step = llvm::dyn_cast<llvm::Instruction>(&user);
  if (step == nullptr || step->getNumOperands() == 0) return false;
  const auto widths = [&](unsigned from, unsigned to) {
    return step->getOperand(0)->getType()->isIntegerTy(from) && step->getType()->isIntegerTy(to);
  };
  if (llvm::isa<llvm::ZExtInst, llvm::TruncInst>(step)) return widths(64, 128) || widths(128, 64);
  if (!llvm::isa<llvm::BinaryOperator>(step) || !widths(128, 128)) return false;
  const auto known = [&](unsigned index) {
    return llvm::computeKnownBits(step->getOperand(index), step->getModule()->getDataLayout());
  };
  const auto is_word_mask = [](const llvm::APInt& bits) { return bits.isMask(64) || (~bits).isMask(64); };
  if (step->getOpcode() == llvm::Instruction::Or) return (known(0).Zero | known(1).Zero).isAllOnes();
  const auto* number = llvm::dyn_cast<llvm::ConstantInt>(step->getOperand(1));
  return number != nullptr && (step->isLogicalShift() ? number->equalsInt(64)
                                                      : step->getOpcode() == llvm::Instruction::And &&
                                                            is_word_mask(number->getValue()));
}

/// Whether the number is only compared, stored as it is, or turned back into a pointer.
bool stays_whole(const llvm::Value& number, llvm::SmallPtrSetImpl<const llvm::Value*>& seen) {
  if (!seen.insert(&number).second) return true;
  return llvm::all_of(number.users(), [&](const llvm::User* user) {
    if (check_made_by(*user)) return true;
    if (llvm::isa<llvm::PHINode, llvm::SelectInst>(user) || moves_whole_words(*user))
      return stays_whole(*user, seen);
    if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(user))
      return update->getOperation() == llvm::AtomicRMWInst::Xchg;
    return llvm::isa<llvm::StoreInst, llvm::AtomicCmpXchgInst, llvm::ICmpInst, llvm::IntToPtrInst>(user);
  });
}

/// What a global holds has been published already.
bool may_read_private_memory(const llvm::Value& value) {
  const auto* load = llvm::dyn_cast<llvm::LoadInst>(&value);
  if (load == nullptr) return false;
  const auto* global =
      llvm::dyn_cast<llvm::GlobalVariable>(llvm::getUnderlyingObject(load->getPointerOperand(), 0));
  return global == nullptr || global->isThreadLocal();
}

} // namespace

bool escapes(const llvm::Value& pointer) {
  return llvm::any_of(pointer.uses(), [](const llvm::Use& use) {
    const llvm::User* user = use.getUser();
    if (llvm::isa<llvm::GEPOperator, llvm::BitCastOperator>(user)) return escapes(*user);
    if (check_made_by(*user)) return false;
    if (llvm::isa<llvm::StoreInst>(user))
      return use.getOperandNo() != llvm::StoreInst::getPointerOperandIndex();
    return !llvm::isa<llvm::LoadInst, llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(user) ||
           use.getOperandNo() != 0;
  });
}

bool may_disguise_address(const llvm::Instruction& instruction) {
  const bool is_word = instruction.getType()->isIntegerTy(64) || instruction.getType()->isIntegerTy(128) ||
                       instruction.getType()->isVectorTy();
  if (llvm::isa<llvm::PtrToIntInst>(instruction) && !is_word) return true;
  llvm::SmallPtrSet<const llvm::Value*, 8> seen;
  return is_word && (llvm::isa<llvm::PtrToIntInst>(instruction) || may_read_private_memory(instruction)) &&
         !stays_whole(instruction, seen);
}

bool shows_only_alignment(const llvm::Instruction& number) {
  constexpr std::uint64_t kPage = 4096;
  return llvm::all_of(number.users(), [](const llvm::User* user) {
    const auto* step = llvm::dyn_cast<llvm::BinaryOperator>(user);
    const auto* bound = step == nullptr ? nullptr : llvm::dyn_cast<llvm::ConstantInt>(step->getOperand(1));
    return bound != nullptr && bound->getValue().ule(kPage) &&
           (step->getOpcode() == llvm::Instruction::URem || step->getOpcode() == llvm::Instruction::And);
  });
}

bool only_copies(const llvm::Instruction& access) {
  const auto* store = llvm::dyn_cast<llvm::StoreInst>(&access);
  if (store == nullptr) return may_meet_unwritten(access);
  const llvm::Value& value = *store->getValueOperand();
  return may_read_private_memory(value) &&
         (value.getType()->isIntegerTy(8) || has_mark(llvm::cast<llvm::Instruction>(value), Mark::Copy));
}

} // namespace tracecount::c
