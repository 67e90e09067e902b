// What x86's instructions do, as IR on locals that stand for the registers and the flags.
//
// C11 gives assembly no meaning, so we run the usual mapping backwards: a load is an acquire, a store is a
// release, and a locked instruction is a seq_cst update between two seq_cst fences.
#pragma once

#include "core/c/passes/assembly/x86_parser.hpp"

#include <llvm/IR/IRBuilder.h>

#include <array>
#include <functional>
#include <map>

namespace tracecount::c::x86 {

/// The function that gives the time-stamp counter.
inline constexpr const char* kTimeStamp = "__tc_time_stamp";
/// The one that gives a word of the segment `fs`, by its offset.
inline constexpr const char* kThreadBlock = "__tc_word_of_thread_block";

class Processor {
public:
  explicit Processor(llvm::IRBuilder<>& out);

  /// Lets the statements use `symbol` for that address.
  void bind(const std::string& symbol, llvm::Value* pointer) { symbols_[symbol] = pointer; }
  llvm::Value* get(RegisterPart part);
  void set(RegisterPart part, llvm::Value* value);
  /// By its number in the encoding.
  llvm::Value* condition(std::int64_t code);

  /// Throws Unsupported for an instruction that is not covered.
  void run(const std::vector<Statement>& statements);

private:
  using Change = std::function<llvm::Value*(llvm::Value*)>;
  enum class Flag : std::uint8_t { Carry, Zero, Sign, Overflow };

  // Each is false if the instruction is of another family.
  bool move(const Statement& statement);
  bool compute(const Statement& statement);
  bool shift(const Statement& statement);
  bool test_bit(const Statement& statement);
  bool exchange(const Statement& statement);
  bool steer(const Statement& statement);

  void compare_exchange(const Statement& statement);
  llvm::Value* address(const MemoryPlace& place, unsigned bits);
  llvm::Value* read(const Argument& argument, unsigned bits);
  void write(const Argument& argument, llvm::Value* value);
  /// Gives the value before. `operation` on `operand` is the same change; without one, it is a negation.
  llvm::Value* modify(const Argument& target, unsigned bits, bool is_locked, const Change& change,
                      llvm::AtomicRMWInst::BinOp operation = llvm::AtomicRMWInst::Sub,
                      llvm::Value* operand = nullptr);
  void fence() { out_.CreateFence(llvm::AtomicOrdering::SequentiallyConsistent); }

  llvm::Value* flag(Flag which) {
    return out_.CreateLoad(out_.getInt1Ty(), flags_[static_cast<std::size_t>(which)]);
  }
  void set(Flag which, llvm::Value* value) {
    out_.CreateStore(value, flags_[static_cast<std::size_t>(which)]);
  }
  void set_zero_and_sign(llvm::Value* result);
  void set_flags_of_sum(llvm::Value* a, llvm::Value* b, bool subtracts, bool keeps_carry = false);
  llvm::BasicBlock* block_at(const std::string& label);

  llvm::IRBuilder<>& out_;
  std::array<llvm::AllocaInst*, kRegisters> registers_{};
  std::array<llvm::AllocaInst*, 4> flags_{};
  std::map<std::string, llvm::Value*> symbols_;
  std::map<std::string, llvm::BasicBlock*> labels_;
};

} // namespace tracecount::c::x86
