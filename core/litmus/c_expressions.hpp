// The expressions of a litmus test for C, as trees.
#pragma once

#include "core/litmus/test_state.hpp"

#include <set>

namespace tracecount::litmus {

struct Expression {
  enum class Kind : std::uint8_t {
    Leaf,
    Handed,       ///< a variable of the parent's, which a strand finds at the address `leaf`
    Computed,     ///< `step` on two operands
    ShortCircuit, ///< likewise, for && and ||
    Event, ///< `step` on an address and a value; a swap has the address of the expected value between them
  };

  Kind kind = Kind::Leaf;
  Operand leaf{};
  Instruction step{};
  std::vector<Expression> operands{};
  bool is_mirrored = false;
  bool is_weak = false;
};

/// `*address` is non-atomic whatever its type, as for herd7.
Expression plain_access(Op op, std::vector<Expression> operands);

bool is_type_name(std::string_view word);

class ExpressionReader {
public:
  using Names = std::set<std::string, std::less<>>;

  ExpressionReader(TestState& test, const Names& parameters)
      : test_(test), tokens_(test.tokens), parameters_(parameters) {}

  Expression expression(int least_level = 1);
  Expression unary();
  Expression in_brackets();

private:
  MemoryOrder order();
  Expression call();

  TestState& test_;
  Tokens& tokens_;
  const Names& parameters_;
  std::size_t operators_ = 0;
};

} // namespace tracecount::litmus
