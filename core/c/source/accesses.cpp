#include "core/c/source/accesses.hpp"

#include "core/c/marks.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/PatternMatch.h>

namespace tracecount::c {
namespace {

constexpr const char* kFirstBit = "tracecount.first_bit";

void note_first_bit(llvm::Instruction& access, std::uint64_t bit) {
  llvm::Constant* number = llvm::ConstantInt::get(llvm::Type::getInt8Ty(access.getContext()), bit);
  access.setMetadata(kFirstBit,
                     llvm::MDNode::get(access.getContext(), llvm::ConstantAsMetadata::get(number)));
}

/// clang reads a bit-field by shifting its word, and writes one by clearing its bits and setting them anew.
void note_bit_field(llvm::LoadInst& load) {
  using namespace llvm::PatternMatch;
  if (!load.hasOneUse() || !load.user_back()->hasOneUse()) return;
  llvm::User* first = load.user_back();
  llvm::User* second = first->user_back();
  const llvm::APInt* left = nullptr;
  const llvm::APInt* right = nullptr;
  if (match(first, m_Shr(m_Specific(&load), m_APInt(right)))) {
    note_first_bit(load, right->getLimitedValue());
  } else if (match(second, m_AShr(m_Shl(m_Specific(&load), m_APInt(left)), m_APInt(right)))) {
    note_first_bit(load, (*right - *left).getLimitedValue());
  } else if (const llvm::APInt* kept = nullptr;
             match(second, m_Or(m_And(m_Specific(&load), m_APInt(kept)), m_Value())) && second->hasOneUse() &&
             llvm::isa<llvm::StoreInst>(second->user_back())) {
    for (llvm::User* access : {static_cast<llvm::User*>(&load), second->user_back()})
      note_first_bit(*llvm::cast<llvm::Instruction>(access), kept->countTrailingOnes());
  }
}

} // namespace

void note_accesses(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (instruction.isVolatile()) mark(instruction, Mark::Volatile);
    if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) note_bit_field(*load);
  }
}

std::uint8_t first_bit_of(const llvm::Instruction& access) {
  const llvm::MDNode* note = access.getMetadata(kFirstBit);
  if (note == nullptr) return 0;
  return static_cast<std::uint8_t>(
      llvm::mdconst::extract<llvm::ConstantInt>(note->getOperand(0))->getZExtValue());
}

} // namespace tracecount::c
