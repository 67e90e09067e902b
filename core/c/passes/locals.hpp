// Local variables on their way to registers.
#pragma once

#include <llvm/IR/Instructions.h>

#include <functional>

namespace tracecount::c {

std::vector<llvm::AllocaInst*> static_locals(llvm::Function& function);

/// What a function does with the address of a local.
struct LocalUses {
  struct Access {
    llvm::Instruction* instruction;
    std::uint64_t offset;        ///< without the part of it that is not constant
    std::uint64_t bytes_written; ///< 0 if that is not constant
  };

  explicit LocalUses(llvm::AllocaInst& local) { add(local, 0); }
  [[nodiscard]] std::vector<llvm::Instruction*> starts() const;

  std::vector<Access> accesses;
  std::vector<llvm::Instruction*> markers; ///< of the start and the end of its life
  bool escapes = false;                    ///< it goes somewhere else too

private:
  void add(llvm::Instruction& pointer, std::uint64_t offset);
};

/// Of a marker of a life.
bool is_start(const llvm::Instruction& marker);

/// Memory that was never written reads as 0, but LLVM takes a register that was never written for whatever
/// suits it. So each local that is about to become registers gets a 0. `check` sees it before that.
void zero_promotable_locals(llvm::Function& function, bool in_each_life,
                            const std::function<void(llvm::AllocaInst&)>& check);

/// Removes the locals that are only filled. SROA leaves one for each part of a local that is not used.
void remove_unused_locals(llvm::Function& function);

} // namespace tracecount::c
