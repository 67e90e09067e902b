// The top-level names of a module, with their constants worked out, and the built-in functions.
#pragma once

#include "core/lang/ast.hpp"
#include "core/program/builder.hpp"

#include <unordered_map>

namespace tracecount::lang {

inline constexpr Value kMostCells = 1 << 24;    ///< of one array
inline constexpr Value kMostCopies = 1'000'000; ///< threads that a program may declare

struct Symbol {
  const Declaration* declaration = nullptr;
  Value value = 0;              ///< of a param, or the initial one
  Value size = 1;               ///< cells or copies
  std::vector<Value> entries{}; ///< of a table

  [[nodiscard]] Declaration::Kind kind() const { return declaration->kind; }
  [[nodiscard]] bool is_array() const { return declaration->size.has_value(); }
  [[nodiscard]] bool is_table() const {
    return declaration->value && declaration->value->kind == Expr::Kind::Table;
  }
};

class Symbols {
public:
  /// Throws InputError for a name declared twice, a bad constant, or a define that names no param.
  Symbols(const Module& module, const std::map<std::string, std::string>& defines);

  /// A param, location, mutex or function. Threads have names of their own, which code cannot mention.
  [[nodiscard]] const Symbol* find(const std::string& name) const;
  /// In the order of the declarations.
  [[nodiscard]] const std::vector<Symbol>& all() const { return symbols_; }

private:
  [[nodiscard]] Value evaluate(const Expr& expr) const;
  [[nodiscard]] Value evaluate_param(const Expr& expr) const;

  const Module& module_;
  std::vector<Symbol> symbols_;
  std::unordered_map<std::string, std::size_t> by_name_;
};

/// `left OP right` as bytecode, for all but the short-circuit operators.
struct Lowered {
  Op op;
  bool swapped;
};
Lowered lower(Operator op);

enum class Builtin : std::uint8_t {
  Lock,
  Unlock,
  Fence,
  Assume,
  Assert,
  Cas,
  Faa,
  Xchg,
  Load,
  Store,
  Choose
};

struct BuiltinInfo {
  std::string_view name;
  Builtin value;
  std::size_t operands;
  std::size_t orders; ///< at most this many memory orders follow the operands
  MemoryOrder default_order;
};

/// A call of a built-in function, checked for its number of arguments and its memory orders.
struct BuiltinCall {
  Builtin builtin;
  MemoryOrder order;
  MemoryOrder failure_order;
};

/// Empty if the call names no built-in function, or one that the module's own function hides.
std::optional<BuiltinCall> builtin_call(const Module& module, const Symbols& symbols, const Expr& call);

} // namespace tracecount::lang
