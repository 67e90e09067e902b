#include "core/lang/compiler.hpp"

#include "core/lang/body_compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/machine/witness.hpp"
#include "core/machine/world.hpp"

#include <fmt/core.h>

namespace tracecount::lang {
namespace {

using DeclarationKind = Declaration::Kind;

void set_initial_value(Bytecode& program, Address address, Value value) {
  const GlobalCell cell = global_at(program, address).value();
  Global& global =
      program.globals[make_id<GlobalId>(static_cast<std::size_t>(cell.global - program.globals.data()))];
  const auto put_cell = [&](std::uint64_t offset, Value contents) {
    for (std::uint64_t byte = 0; byte < kCellSize; ++byte)
      global.image[offset + byte] = static_cast<char>(static_cast<std::uint64_t>(contents) >> (8 * byte));
  };
  if (global.fill != 0 && global.image.empty()) {
    global.image.resize(global.size);
    for (std::uint64_t offset = 0; offset < global.size; offset += kCellSize) put_cell(offset, global.fill);
  }
  global.image.resize(std::max(global.image.size(), cell.offset + kCellSize));
  put_cell(cell.offset, value);
}

// `init` runs alone, so it has one run. If that does not simply end, `init` stays as the only thread, and
// the engines report it like any other.
void run_init(Bytecode& program, const StartingThread& init) {
  std::vector<StartingThread> threads = std::exchange(program.threads, {init});
  Machine machine(prepare(program, Model::Sc, Values::All));
  World world(machine);
  for (std::size_t events = 0; events <= kMostEvents && world.enabled(machine, ThreadId{}); ++events)
    world.step(machine, ThreadId{});
  if (machine.action(world.state(ThreadId{})).kind != ActionKind::Ended) return;
  for (std::size_t index = 0; index < world.changes().size(); ++index) {
    const auto location = make_id<Location>(index);
    if (world.changes()[location] != 0)
      set_initial_value(program, machine.address(location), world.value(machine, location));
  }
  program.threads = std::move(threads);
}

} // namespace

Bytecode compile(const Module& module, const CompileOptions& options) {
  const Symbols symbols(module, options.defines);
  Bytecode program;
  program.identity = program_identity(module.source.text, options);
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
                              .fill = symbol.value});
    } else if (symbol.is_table()) {
      layout.tables[&declaration] = program.tables.add(symbol.entries);
    } else if (declaration.kind != DeclarationKind::Param) {
      // Every function's first parameter is the thread's `id`.
      layout.functions[&declaration] = program.functions.add(
          {.name = declaration.name,
           .parameters = static_cast<std::uint32_t>(declaration.parameters.size() + 1)});
    }
  }

  std::optional<StartingThread> init;
  std::optional<StartingThread> last;
  for (const Symbol& symbol : symbols.all()) {
    const Declaration& declaration = *symbol.declaration;
    if (declaration.kind < DeclarationKind::Function) continue;
    compile_body({module, symbols, layout, options, program, builder}, declaration);
    const FunctionId function = layout.functions.at(&declaration);
    if (declaration.kind == DeclarationKind::Init) init = {declaration.name, function, {}};
    if (declaration.kind == DeclarationKind::Final) last = {declaration.name, function, {}};
    for (Value id = 0; declaration.kind == DeclarationKind::Thread && id < symbol.size; ++id)
      program.threads.push_back(
          {symbol.is_array() ? fmt::format("{}[{}]", declaration.name, id) : declaration.name,
           function,
           {id}});
  }
  if (last) program.threads.push_back(*last);
  if (init) run_init(program, *init);
  return program;
}

Bytecode compile_text(std::string text, const CompileOptions& options) {
  return compile(parse(decode_text("<program>", std::move(text))), options);
}

} // namespace tracecount::lang
