#include "core/c/passes/checks/unwritten.hpp"

#include "core/c/marks.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/locals.hpp"
#include "core/c/source/places.hpp"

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

} // namespace

void check_reads(llvm::AllocaInst& local) {
  const LocalUses uses(local);
  llvm::IRBuilder<> out(&local);
  std::map<std::uint64_t, llvm::AllocaInst*> flags;
  for (const LocalUses::Access& access : uses.accesses) {
    if (!llvm::isa<llvm::LoadInst>(access.instruction) || has_mark(*access.instruction, Mark::Copy)) continue;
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
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    const auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
    if (load != nullptr && (load->use_empty() || only_sets_a_bit(*load))) mark(instruction, Mark::Copy);
  }
}

} // namespace tracecount::c
