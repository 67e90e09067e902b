// Lowers the IR instructions of one function that are not control flow.
#pragma once

#include "core/c/lowering/symbols.hpp"
#include "core/load/c_request.hpp"
#include "core/program/values/floating.hpp"

#include <llvm/IR/Instructions.h>

namespace tracecount::c {

/// A value's scalars in order: one, a struct's fields, or the words of a vector or of an integer of 128 bits.
using Parts = llvm::SmallVector<Operand, 2>;

class InstructionLowering {
public:
  InstructionLowering(ModuleSymbols& symbols, Builder& out, llvm::Function& function,
                      const CRequest& request);

  void lower(llvm::Instruction& instruction);

  Parts parts(llvm::Value* value);
  Operand scalar(llvm::Value* value);

private:
  struct Field {
    std::uint64_t offset;
    std::uint8_t bits;
    bool is_long_double;
  };

  void add_fields(llvm::Type* type, std::uint64_t offset, std::vector<Field>& fields);
  std::vector<Field> fields_of(llvm::Type* type);

  Parts compute(llvm::Instruction& instruction);
  Operand compare(llvm::ICmpInst& comparison);
  Operand convert(llvm::CastInst& cast);
  /// A register holds the one-bit 1 as 1, but as a signed number it is -1.
  Operand as_signed(Operand value, unsigned bits);
  Operand element_address(llvm::GetElementPtrInst& element);
  std::size_t first_part(llvm::Type* type, llvm::ArrayRef<unsigned> indices);

  Operand live_address(llvm::Value* pointer);
  Instruction access(Op op, llvm::Value* pointer, llvm::AtomicOrdering order,
                     const llvm::Instruction& instruction);
  Parts load_or_store(llvm::Instruction& instruction);
  Operand access_long_double(const Instruction& whole);
  Parts update(llvm::Instruction& instruction);
  Parts swap_weakly(const Instruction& swap);

  // calls.cpp
  Parts call(llvm::CallInst& call);
  Parts call_own(llvm::CallInst& call);
  Operand call_external(llvm::CallInst& call, std::string_view name);
  Operand choose_value(const llvm::CallInst& call, std::string_view type_name);

  // wide_integers.cpp
  /// Nothing for an instruction that computes with no integer of 128 bits.
  std::optional<Parts> compute_wide(llvm::Instruction& instruction);
  /// The operand of an atomic access, which for 16 bytes is a handle; and the way back.
  Operand cell_value(llvm::Value* value);
  Parts parts_in_cell(Operand value, unsigned bits);

  // vectors.cpp
  Parts constant_vector(llvm::Constant& vector);
  /// Nothing for an instruction that takes no vector.
  std::optional<Parts> compute_on_vectors(llvm::Instruction& instruction);

  // floats.cpp. These give nothing for what has no floats.
  std::optional<Operand> compute_on_floats(llvm::Instruction& instruction);
  std::optional<Operand> call_math(llvm::CallInst& call, std::string_view name);
  Operand classify(Operand value, unsigned bits, std::uint64_t classes);
  Operand on_floats(FloatOp op, unsigned bits, Operand a, Operand b = {});

  ModuleSymbols& symbols_;
  Builder& out_;
  const CRequest& request_;
  llvm::DenseMap<const llvm::Value*, Parts> registers_;
};

} // namespace tracecount::c
