// The syntax tree of the `.conc` language. Chains of operators and of `else if` are flat lists, so only
// real nesting makes the tree deep.
#pragma once

#include "core/support/files/text_input.hpp"
#include "tracecount/names.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tracecount::lang {

/// A byte offset into the source, with its line.
struct Position {
  std::uint32_t offset = 0;
  std::uint32_t line = 1;
};

enum class Operator : std::uint8_t { Or, And, Eq, Ne, Lt, Le, Gt, Ge, Add, Sub, Mul, Div, Rem };

struct OperatorInfo {
  std::string_view name;
  Operator value;
  int level; ///< 0 binds loosest
};
inline constexpr int kOperatorLevels = 6;
inline constexpr std::array<OperatorInfo, 13> kOperators{{{"||", Operator::Or, 0},
                                                          {"&&", Operator::And, 1},
                                                          {"==", Operator::Eq, 2},
                                                          {"!=", Operator::Ne, 2},
                                                          {"<", Operator::Lt, 3},
                                                          {"<=", Operator::Le, 3},
                                                          {">", Operator::Gt, 3},
                                                          {">=", Operator::Ge, 3},
                                                          {"+", Operator::Add, 4},
                                                          {"-", Operator::Sub, 4},
                                                          {"*", Operator::Mul, 5},
                                                          {"/", Operator::Div, 5},
                                                          {"%", Operator::Rem, 5}}};

struct Expr {
  enum class Kind : std::uint8_t { Number, Name, Index, Call, Not, Negate, Chain, Table };
  Kind kind = Kind::Number;
  Position position{};
  std::int64_t number = 0;
  std::string name{};
  std::vector<Expr> operands{};      ///< the index, the arguments, the entries, or what the operators join
  std::vector<Operator> operators{}; ///< of a Chain: all of one level, applied from the left
};

struct Stmt;
using Block = std::vector<Stmt>;

struct Stmt {
  enum class Kind : std::uint8_t {
    Let,
    LetArray,
    Assign,
    Evaluate,
    If,
    While,
    For,
    Break,
    Continue,
    Return,
    Scope
  };
  Kind kind = Kind::Evaluate;
  Position position{};
  std::string name{}; ///< of Let, LetArray and For
  /// LetArray: the size, then perhaps the initial value; Assign: target and value; If: the conditions; For:
  /// both bounds.
  std::vector<Expr> exprs{};
  std::vector<Block> blocks{}; ///< If: one for each condition, then perhaps the else block
};

struct Parameter {
  std::string name;
  bool is_array = false; ///< then the function works on its caller's cells
};

struct Declaration {
  enum class Kind : std::uint8_t { Param, Shared, Mutex, Function, Thread, Init, Final };
  Kind kind = Kind::Param;
  Position position{};
  std::string name{};
  std::optional<Expr> size{};  ///< of an array, or the number of a thread's copies
  std::optional<Expr> value{}; ///< of a param, or the initial one
  std::vector<Parameter> parameters{};
  Block body{};
};

struct Module {
  SourceText source;
  std::vector<Declaration> declarations;
};

/// Throws an InputError that shows the line with a caret under `position`.
[[noreturn]] void fail_at(const SourceText& source, Position position, const std::string& cause);

} // namespace tracecount::lang
