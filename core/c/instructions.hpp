// Lowers the IR instructions of one function that are not control flow.
#pragma once

#include "core/c/symbols.hpp"

#include <llvm/IR/Instructions.h>

namespace tracecount::c {

/// A value's scalars in order: one, or a struct's fields.
using Parts = llvm::SmallVector<Operand, 2>;

class InstructionLowering {
public:
  InstructionLowering(ModuleSymbols& symbols, Builder& out, llvm::Function& function, bool strict);

  void lower(llvm::Instruction& instruction);

  /// `user` is blamed for what is unsupported.
  Parts parts(llvm::Value* value, const llvm::Instruction& user);
  Operand scalar(llvm::Value* value, const llvm::Instruction& user);

private:
  struct Field {
    std::uint64_t offset;
    std::uint8_t bits;
  };

  void add_fields(llvm::Type* type, std::uint64_t offset, const llvm::Instruction& user,
                  std::vector<Field>& fields);
  std::vector<Field> fields_of(llvm::Type* type, const llvm::Instruction& user);

  /// `user` is the instruction itself, unless that stands for a constant expression.
  Parts compute(llvm::Instruction& instruction, const llvm::Instruction& user);
  Operand compare(llvm::ICmpInst& comparison, const llvm::Instruction& user);
  Operand convert(llvm::CastInst& cast, const llvm::Instruction& user);
  Operand element_address(llvm::GetElementPtrInst& element, const llvm::Instruction& user);
  std::size_t first_part(llvm::Type* type, llvm::ArrayRef<unsigned> indices, const llvm::Instruction& user);

  Operand live_address(llvm::Value* pointer, const llvm::Instruction& user);
  Instruction access(Op op, llvm::Value* pointer, llvm::AtomicOrdering order, const llvm::Instruction& user);
  Parts load_or_store(llvm::Instruction& instruction);
  Parts update(llvm::Instruction& instruction);
  Parts call(llvm::CallInst& call);

  ModuleSymbols& symbols_;
  Builder& out_;
  bool strict_;
  llvm::DenseMap<const llvm::Value*, Parts> registers_;
};

} // namespace tracecount::c
