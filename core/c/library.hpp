// The external functions that a program may call, written in bytecode.
#pragma once

#include "core/c/symbols.hpp"

#include <functional>

namespace tracecount::c {

struct LibraryCall {
  std::string_view name;
  std::function<Operand(unsigned)> argument;
  std::string message; ///< the first argument, if it is a string literal
  bool heap_checks;    ///< whether the program frees anything
};

/// Emits the call and gives its result; empty if the function is unknown.
std::optional<Operand> emit_library_call(Builder& out, ModuleSymbols& symbols, const LibraryCall& call);

} // namespace tracecount::c
