#include "core/load/front_end.hpp"
#include "tracecount/count.hpp"
#include "tracecount/exact.hpp"

namespace tracecount {

FrontEnd conc_front_end();
FrontEnd c_front_end();

std::optional<FrontEnd> front_end(Language language) {
  switch (language) {
  case Language::Conc: return conc_front_end();
  case Language::C: return c_front_end();
  }
  return std::nullopt;
}

Source Source::of_file(const std::string& path, const std::string& bytes) {
  if (path == "-") return {decode_text("<stdin>", bytes), std::nullopt};
  Source source{decode_text(printable(path), bytes), path};
  source.is_verbatim = source.decoded.text == bytes;
  return source;
}

Language language_of(const Source& source) {
  for (const auto& [name, language] : names_of(front_end))
    if (front_end(language).value().claims(source)) return language;
  return Language::Conc;
}

Program load_source(const Source& source, const LoadOptions& options) {
  Bytecode program =
      front_end(options.language.value_or(language_of(source))).value().compile(source, options);
  program.races_are_bugs = !options.allow_races;
  if (options.allow_races) program.identity += "+races";
  return prepare(std::move(program), options.model);
}

Program load_program(const std::string& path, const LoadOptions& options) {
  return load_source(Source::of_file(path, read_bytes(path)), options);
}

Program load_program_text(std::string_view text, const LoadOptions& options) {
  return load_source({decode_text("<program>", std::string(text)), std::nullopt}, options);
}

Count count_executions(std::string_view program) {
  CountResult result = count(load_program_text(program, {.language = Language::Conc}));
  if (result.findings.deadlock) throw ProgramBug("the program can deadlock", *result.findings.deadlock);
  if (!result.exact()) throw LimitReached(result.stopped_by + " ended the count");
  return std::move(result.executions);
}

} // namespace tracecount
