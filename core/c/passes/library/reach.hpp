// Which functions may come to call certain others.
#pragma once

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/InstrTypes.h>
#include <llvm/IR/Module.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace tracecount::c {

/// Through any cast; null for a call through a pointer.
llvm::Function* function_called_by(const llvm::CallBase& call);

/// A list that stays good while calls are added.
std::vector<llvm::CallBase*> calls_in(llvm::Module& module);

/// Whether the program refers to one of these functions, and does not define it.
bool uses_any(const llvm::Module& module, std::initializer_list<const char*> names);

class Reach {
public:
  /// What travels on the way back from the targets.
  enum class For : std::uint8_t { Anything, Exceptions };

  /// Of those of the named functions that the program does not define.
  Reach(const llvm::Module& module, const std::vector<std::string>& targets, For what = For::Anything);

  [[nodiscard]] bool is_from(const llvm::Function& function) const { return functions_.contains(&function); }
  [[nodiscard]] bool is_from(const llvm::CallBase& call) const;
  /// Whether a function whose address is taken, such as the body of a thread, may get there.
  [[nodiscard]] bool is_through_pointers() const { return through_pointers_; }

private:
  void add(const llvm::Function& function);

  llvm::DenseSet<const llvm::Function*> functions_;
  For what_;
  bool through_pointers_ = false;
};

} // namespace tracecount::c
