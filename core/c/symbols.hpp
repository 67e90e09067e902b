// The module's functions, globals and constants as the bytecode knows them. Only what `main` can reach is
// given an address, so unused code is neither lowered nor refused.
#pragma once

#include "core/program/builder.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

inline constexpr std::string_view kAtomicSectionMutex = "<atomic section>";

class ModuleSymbols {
public:
  ModuleSymbols(llvm::Module& module, Bytecode& program, Builder& builder)
      : module_(module), program_(program), builder_(builder) {}

  [[nodiscard]] const llvm::DataLayout& layout() const { return module_.getDataLayout(); }

  /// Queues the function for lowering the first time.
  FunctionId function_id(llvm::Function& function);
  /// The next queued function, or null.
  llvm::Function* next_function();

  /// `user` is blamed for what is unsupported.
  Value value_of(llvm::Constant& constant, const llvm::Instruction& user);
  Address address_of(llvm::GlobalVariable& global, const llvm::Instruction& user);
  Region region_of(llvm::Value* pointer, const llvm::Instruction& user);
  SourceLine line_of(const llvm::Instruction& instruction);

  /// The width of a scalar type. Refuses any other.
  static unsigned bits_of(const llvm::Type* type, const llvm::Instruction& user);

private:
  GlobalId global_id(llvm::GlobalVariable& global, const llvm::Instruction& user);
  void write_image(llvm::Constant& constant, std::uint64_t offset, std::string& image,
                   const llvm::Instruction& user);

  llvm::Module& module_;
  Bytecode& program_;
  Builder& builder_;
  llvm::DenseMap<const llvm::Function*, FunctionId> functions_;
  std::vector<llvm::Function*> queued_;
  llvm::DenseMap<const llvm::GlobalVariable*, GlobalId> globals_;
};

} // namespace tracecount::c
