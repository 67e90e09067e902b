#include "core/automaton/executable.hpp"
#include "core/lang/c_printer.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/lang/printer.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

void conc(const std::string& bytes) {
  lang::Module module = lang::parse(decode_text("f", bytes));
  const std::string printed = lang::print(module);
  require(lang::print(lang::parse({"f", printed})) == printed, "a printed program reads back differently");
  // Compiling runs `init`, which may take as long as it likes.
  std::erase_if(module.declarations,
                [](const lang::Declaration& each) { return each.kind == lang::Declaration::Kind::Init; });
  prepare(lang::compile(module, {.unroll = 2}));
  lang::print_as_c(module);
}

} // namespace tracecount::fuzz
