// The external functions that become bytecode: those of runtime/primitives.h, the guards, and those that end
// a run or do nothing.
#pragma once

#include "core/program/builder.hpp"

#include <functional>

namespace tracecount::c {

struct PrimitiveCall {
  std::string_view name;
  std::function<Operand(unsigned)> argument;
  std::function<Operand()> object; ///< the first argument, checked to be alive
  std::string message;             ///< the first argument, if it is a string literal
  bool strict = false;
};

/// Emits the call and gives its result; empty if the function is unknown.
std::optional<Operand> emit_primitive(Builder& out, const PrimitiveCall& call);

/// Gives the address of a new block.
Operand emit_allocation(Builder& out, Operand bytes, Operand storage, Operand alignment);

} // namespace tracecount::c
