#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/load/front_end.hpp"

namespace tracecount {
namespace {

Compiled compile_conc(std::span<const Source> sources, const LoadOptions& options) {
  const Source& source = sources.front();
  const lang::Module module = lang::parse(source.decoded);
  // An empty file or pipe is a slip. A text that a caller has generated may well be empty.
  if (module.declarations.empty() && source.decoded.name != "<program>")
    throw InputError(source.decoded.name + ":1: the program is empty");
  return {lang::compile(module, {.defines = options.defines, .unroll = options.unroll})};
}

} // namespace

FrontEnd conc_front_end() {
  return {.name = "conc",
          .claims = [](const Source& source) { return source.ends_in({".conc"}); },
          .is_linked = false,
          .compile = compile_conc};
}

} // namespace tracecount
