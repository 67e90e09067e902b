// The code of an expression in a litmus test for C.
//
// The operands of an operator or a call are unsequenced: program order has no edge between their events. So
// all but one of those that access memory run as *strands*, threads that are spawned before that one and
// joined after it. Under TSO and PSO, which describe processors, operands run from left to right as a
// compiler might place them.
#pragma once

#include "core/litmus/c_expressions.hpp"

#include <deque>

namespace tracecount::litmus {

class Evaluation {
public:
  explicit Evaluation(TestState& test) : test_(test), out_(test.out) {}

  Operand value_of(const Expression& expression);

  /// After the thread's own code: emits its strands.
  void finish_thread();

private:
  struct Strand {
    FunctionId function;
    Expression expression;
    SourceLine where;
  };

  std::vector<Operand> values_of(const std::vector<Expression>& operands);
  Operand start_strand(Expression expression);
  void hand_over_variables(Expression& expression);
  Operand short_circuit(const Expression& joint);
  Operand event(const Expression& access);
  Operand load(Operand address, MemoryOrder order);
  void store(Operand address, Operand value);
  Operand compare_and_swap(Instruction swap, Operand expected_at, bool is_weak);

  TestState& test_;
  Builder& out_;
  std::deque<Strand> strands_;
  std::size_t variables_handed_ = 0;
  bool has_fence_ = false; ///< these two of the thread
  std::optional<SourceLine> strand_needing_fences_;
};

} // namespace tracecount::litmus
