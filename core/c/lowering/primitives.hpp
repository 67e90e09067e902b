// The external functions that become bytecode: those of runtime/primitives.h, the guards, and those that end
// a run or do nothing.
#pragma once

#include "core/program/builder.hpp"

#include <functional>

namespace tracecount::c {

struct PrimitiveCall {
  std::string_view name;
  std::function<Operand(unsigned)> argument;
  std::function<Operand()> object;      ///< the first argument, checked to be alive
  std::function<AllocationSite()> site; ///< if it allocates
  std::string message;                  ///< the first argument, if it is a string literal
  bool strict = false;
};

/// Emits the call and gives its result; empty if the function is unknown.
std::optional<Operand> emit_primitive(Builder& out, const PrimitiveCall& call);

bool does_nothing(std::string_view name);
/// Whether the primitive is an access to the cell that its first argument points to.
bool is_step_on_cell(std::string_view name);

/// Gives 1 in the runs in which the library takes the liberty, which a schedule shows in these words. It
/// shows the other runs only if it has words for them.
Operand emit_whim(Builder& out, std::string liberty, std::string otherwise = "");

/// Gives the address of a new block.
Operand emit_allocation(Builder& out, AllocationSite site, Operand bytes, Operand storage, Operand alignment,
                        bool is_mortal = false);

} // namespace tracecount::c
