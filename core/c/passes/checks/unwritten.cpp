#include "core/c/passes/checks/unwritten.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/locals.hpp"
#include "core/c/source/places.hpp"
#include "core/c/source/source_names.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/InstIterator.h>

#include <map>

namespace tracecount::c {
namespace {

/// As `std::vector<bool>` does to a new word.
bool only_sets_a_bit(const llvm::LoadInst& load) {
  const auto* step = load.hasOneUse() ? llvm::dyn_cast<llvm::BinaryOperator>(load.user_back()) : nullptr;
  return step != nullptr && step->isBitwiseLogicOp() && step->hasOneUse() && is_from_cpp_library(load) &&
         llvm::getLoadStorePointerOperand(step->user_back()) == load.getPointerOperand();
}

bool only_sets_a_lane(const llvm::LoadInst& load) {
  return load.hasOneUse() && llvm::isa<llvm::InsertElementInst>(load.user_back());
}

/// Perhaps as a `bool`.
bool is_only_stored(const llvm::Value& value) {
  return llvm::all_of(value.users(), [&](const llvm::User* user) {
    return llvm::isa<llvm::StoreInst>(user)
               ? user->getOperand(1) != &value
               : (user->getType()->isIntegerTy(1) || value.getType()->isIntegerTy(1)) &&
                     llvm::isa<llvm::CastInst>(user) && is_only_stored(*user);
  });
}

bool returns_scalar(const llvm::DISubprogram& function) {
  const llvm::DITypeRefArray types =
      function.getType() == nullptr ? nullptr : function.getType()->getTypeArray();
  const llvm::DIType* type = types.size() == 0 ? nullptr : types[0];
  while (type != nullptr && type->getSizeInBits() == 0 && llvm::isa<llvm::DIDerivedType>(type))
    type = llvm::cast<llvm::DIDerivedType>(type)->getBaseType();
  return type != nullptr &&
         (!llvm::isa<llvm::DICompositeType>(type) || type->getTag() == llvm::dwarf::DW_TAG_enumeration_type);
}

/// Without a variable it is the result of a function that falls off its end, which a caller may ignore.
bool is_returned_variable(const llvm::LoadInst& load) {
  const auto* local =
      llvm::dyn_cast<llvm::AllocaInst>(llvm::getUnderlyingObject(load.getPointerOperand(), 0));
  return load.hasOneUse() && llvm::isa<llvm::ReturnInst>(load.user_back()) && local != nullptr &&
         variable_of(*local) != nullptr;
}

} // namespace

void check_reads(llvm::AllocaInst& local) {
  const LocalUses uses(local);
  llvm::IRBuilder<> out(&local);
  std::map<std::uint64_t, llvm::AllocaInst*> flags;
  for (const LocalUses::Access& access : uses.accesses) {
    if (!llvm::isa<llvm::LoadInst>(access.instruction) || may_meet_unwritten(*access.instruction)) continue;
    llvm::AllocaInst*& flag = flags[access.offset];
    if (flag == nullptr) {
      out.SetInsertPoint(&local);
      mark(*(flag = out.CreateAlloca(out.getInt1Ty())), Mark::Zeroed);
      out.CreateStore(out.getFalse(), flag);
      for (llvm::Instruction* marker : uses.markers)
        llvm::IRBuilder<>(marker).CreateStore(out.getFalse(), flag);
    }
    out.SetInsertPoint(access.instruction);
    add_check(out, Check::Written, {out.CreateLoad(out.getInt1Ty(), flag)});
  }
  for (const LocalUses::Access& access : uses.accesses) {
    if (access.bytes_written == 0) continue;
    out.SetInsertPoint(access.instruction);
    for (auto flag = flags.lower_bound(access.offset);
         flag != flags.end() && flag->first - access.offset < access.bytes_written; ++flag)
      out.CreateStore(out.getTrue(), flag->second);
  }
}

void mark_blind_reads(llvm::Function& function) {
  const llvm::DISubprogram* source = function.getSubprogram();
  const bool copies_members = source != nullptr && source->isArtificial();
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    const auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
    if (load == nullptr) continue;
    if (load->use_empty() || only_sets_a_bit(*load)) mark(instruction, Mark::Copy);
    // Code for SSE loads more than it needs, and ignores the other lanes.
    if (only_sets_a_lane(*load) ||
        (load->getType()->isVectorTy() && load->getType()->getPrimitiveSizeInBits() > 64) ||
        (copies_members && is_only_stored(*load)))
      mark(instruction, Mark::Blind);
    if (source != nullptr && is_returned_variable(*load) && returns_scalar(*source))
      mark(instruction, Mark::Sighted);
  }
}

// SROA gives that name to the loads into which it splits a `memcpy`.
void mark_later_blind_reads(llvm::Function& function) {
  for (llvm::Instruction& instruction : llvm::instructions(function))
    if (llvm::isa<llvm::LoadInst>(instruction) &&
        (instruction.getName().contains("copyload") ||
         (instruction.getType()->isIntegerTy(8) && !instruction.use_empty() &&
          llvm::all_of(instruction.users(),
                       [](const llvm::User* user) { return llvm::isa<llvm::StoreInst>(user); }))))
      mark(instruction, Mark::Blind);
}

} // namespace tracecount::c
