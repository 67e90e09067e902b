// The names and types of variables and heap blocks, from the debugging information.
#pragma once

#include "core/program/bytecode.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instructions.h>

#include <map>

namespace tracecount::c {

/// Once SourceNames has seen it. Null for a temporary, and without debugging information.
const llvm::DILocalVariable* variable_of(const llvm::AllocaInst& local);

class SourceNames {
public:
  /// It must see the module before anything is inlined. It takes the declarations of variables out of the
  /// code.
  explicit SourceNames(llvm::Module& module);

  [[nodiscard]] const SourceTypes& types() const { return types_; }
  [[nodiscard]] TypeId type_of(const llvm::GlobalVariable& global) const;
  /// Of an `alloca`, or of a call that allocates: `queue`, or `node@12` for a `node` from line 12.
  [[nodiscard]] AllocationSite site_of(const llvm::Instruction& allocation) const;

  /// The external function that the source calls at the place of this instruction; else empty.
  [[nodiscard]] std::string callee_at(const llvm::Instruction& instruction) const;

private:
  using Call = std::tuple<const llvm::DIScope*, unsigned, unsigned>; ///< with its line and column
  using Declarations = llvm::DenseMap<const llvm::Value*, const llvm::DILocalVariable*>;

  void read(llvm::Function& function);
  void note_result(const llvm::CallBase& call, const Declarations& declared);
  TypeId add(const llvm::DIType* type);
  TypeId add_array(const llvm::DICompositeType& array);
  std::vector<SourceType::Member> members_of(const llvm::DICompositeType& record);

  SourceTypes types_;
  llvm::DenseMap<const llvm::DIType*, TypeId> ids_;
  std::map<Call, std::string> callees_;
  std::map<Call, AllocationSite> pointees_; ///< what the result of each call is taken for
};

} // namespace tracecount::c
