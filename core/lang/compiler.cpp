#include "core/lang/compiler.hpp"

#include "core/lang/body_compiler.hpp"
#include "core/lang/parser.hpp"

#include <fmt/core.h>

namespace tracecount::lang {
namespace {

using DeclarationKind = Declaration::Kind;

} // namespace

Bytecode compile(const Module& module, const CompileOptions& options) {
  const Symbols symbols(module, options.defines);
  Bytecode program;
  program.files.add(module.source.name);
  Builder builder(program);

  Layout layout;
  for (const Symbol& symbol : symbols.all()) {
    const Declaration& declaration = *symbol.declaration;
    builder.at({FileId{}, declaration.position.line});
    if (declaration.kind == DeclarationKind::Shared || declaration.kind == DeclarationKind::Mutex) {
      layout.globals[&declaration] =
          builder.add_global({.name = declaration.name,
                              .size = static_cast<std::uint64_t>(symbol.size) * kCellSize,
                              .cell_size = symbol.is_array() ? kCellSize : 0,
                              .region = make_id<Region>(program.globals.size() + 1),
                              .fill = symbol.value,
                              .is_data = declaration.kind == DeclarationKind::Shared});
    } else if (symbol.is_table()) {
      layout.tables[&declaration] = program.tables.add(symbol.entries);
    } else if (declaration.kind != DeclarationKind::Param) {
      // Every function's first parameter is the thread's `id`.
      layout.functions[&declaration] = program.functions.add(
          {.name = declaration.name,
           .parameters = static_cast<std::uint32_t>(declaration.parameters.size() + 1)});
    }
  }

  std::optional<StartingThread> last;
  for (const Symbol& symbol : symbols.all()) {
    const Declaration& declaration = *symbol.declaration;
    if (declaration.kind < DeclarationKind::Function) continue;
    compile_body({module, symbols, layout, options, program, builder}, declaration);
    const FunctionId function = layout.functions.at(&declaration);
    if (declaration.kind == DeclarationKind::Init) program.init = {declaration.name, function, {}};
    if (declaration.kind == DeclarationKind::Final) last = {declaration.name, function, {}};
    for (Value id = 0; declaration.kind == DeclarationKind::Thread && id < symbol.size; ++id)
      program.threads.push_back(
          {symbol.is_array() ? fmt::format("{}[{}]", declaration.name, id) : declaration.name,
           function,
           {id}});
  }
  if (last) program.threads.push_back(*last);
  return program;
}

Bytecode compile_text(std::string text, const CompileOptions& options) {
  return compile(parse(decode_text("<program>", std::move(text))), options);
}

} // namespace tracecount::lang
