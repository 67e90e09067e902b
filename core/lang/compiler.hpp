#pragma once

#include "core/lang/ast.hpp"
#include "core/program/builder.hpp"

namespace tracecount::lang {

/// Checks the module and lowers it to bytecode. Throws InputError.
Bytecode compile(const Module& module, const CompileOptions& options = {});

/// Parses and compiles text that the library or a test made.
Bytecode compile_text(std::string text, const CompileOptions& options = {});

} // namespace tracecount::lang
