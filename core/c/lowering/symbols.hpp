// The module's functions, globals and constants as the bytecode knows them. Only what `main` can reach is
// given an address, so unused code is not lowered.
#pragma once

#include "core/c/source/places.hpp"
#include "core/c/source/source_names.hpp"
#include "core/program/builder.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/Module.h>

namespace tracecount::c {

/// The width of a type that one register holds. Refuses any other.
unsigned bits_of(const llvm::Type* type);

inline bool is_wide(const llvm::Type* type) { return type->isIntegerTy(128); }
/// 0 for any other type, and for a vector of pointers.
std::uint64_t bits_of_vector(const llvm::Type* type);
/// A struct is passed as its scalars.
std::uint32_t scalars_in(llvm::ArrayRef<llvm::Type*> types);

class ModuleSymbols {
public:
  ModuleSymbols(llvm::Module& module, const SourceNames& names, Bytecode& program, Builder& builder)
      : module_(module), names_(names), program_(program), builder_(builder) {}

  [[nodiscard]] const llvm::DataLayout& layout() const { return module_.getDataLayout(); }
  [[nodiscard]] const SourceNames& names() const { return names_; }

  /// Queues the function for lowering the first time.
  FunctionId function_id(llvm::Function& function);
  /// The next queued function, or null.
  llvm::Function* next_function();

  /// Of a constant that one register holds.
  Value value_of(llvm::Constant& constant);
  Region region_of(llvm::Value* pointer);
  SourceLine line_of(const Origin& origin);
  /// With the details, if it may be an event or a failure.
  SourceLine line_of(const llvm::Instruction& instruction);

private:
  GlobalId global_id(llvm::GlobalVariable& global);
  void write_image(llvm::Constant& constant, std::uint64_t offset, std::string& image);

  llvm::Module& module_;
  const SourceNames& names_;
  Bytecode& program_;
  Builder& builder_;
  llvm::DenseMap<const llvm::Function*, FunctionId> functions_;
  std::map<PlaceDetail, DetailId> details_{{PlaceDetail(), DetailId::None}};
  std::vector<llvm::Function*> queued_;
  llvm::DenseMap<const llvm::GlobalVariable*, GlobalId> globals_;
};

} // namespace tracecount::c
