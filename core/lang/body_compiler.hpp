// Lowers the body of one function, thread, `init` or `final`.
#pragma once

#include "core/lang/symbols.hpp"

namespace tracecount::lang {

inline constexpr std::uint64_t kCellSize = 8;

struct Layout {
  std::unordered_map<const Declaration*, GlobalId> globals;
  std::unordered_map<const Declaration*, FunctionId> functions;
  std::unordered_map<const Declaration*, TableId> tables;
};

struct CompileContext {
  const Module& module;
  const Symbols& symbols;
  const Layout& layout;
  const CompileOptions& options;
  const Bytecode& program;
  Builder& builder;
};

void compile_body(const CompileContext& context, const Declaration& declaration);

} // namespace tracecount::lang
