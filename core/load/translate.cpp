#include "tracecount/translate.hpp"

#include "core/lang/c_printer.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/lang/printer.hpp"
#include "core/load/front_end.hpp"

namespace tracecount {

std::string translate(const SourceFile& file, const TranslateOptions& options) {
  const Source source = Source::of_file(file.path, file.bytes);
  if (language_of(source) != Language::Conc)
    throw InputError(file.name() + ": only .conc programs can be translated");
  if (!is_one_of(options.language, Language::C, Language::Conc))
    throw InputError("a program can be written only as C or as .conc");
  if (options.language == Language::Conc && !options.defines.empty())
    throw InputError("TranslateOptions::defines goes only with TranslateOptions::language = c; a .conc "
                     "program keeps its params");
  const lang::Module module = lang::parse(source.decoded);
  lang::compile(module, {options.defines}); // for its errors
  return options.language == Language::C ? lang::print_as_c(module, options.defines) : lang::print(module);
}

} // namespace tracecount
