#include "core/load/front_end.hpp"
#include "core/models/equivalences.hpp"
#include "core/models/symmetry/alike.hpp"
#include "core/program/names/cell_names.hpp"
#include "core/support/backstop.hpp"
#include "tracecount/count.hpp"
#include "tracecount/exact.hpp"

namespace tracecount {

FrontEnd conc_front_end();
FrontEnd c_front_end();
FrontEnd cpp_front_end();
FrontEnd ir_front_end();
FrontEnd litmus_front_end();

std::optional<FrontEnd> front_end(Language language) {
  switch (language) {
  case Language::Conc: return conc_front_end();
  case Language::C: return c_front_end();
  case Language::Cpp: return cpp_front_end();
  case Language::LlvmIr: return ir_front_end();
  case Language::Litmus: return litmus_front_end();
  }
  return std::nullopt;
}

bool Source::ends_in(std::initializer_list<std::string_view> endings) const {
  std::string name = path.value_or("");
  std::ranges::transform(name, name.begin(),
                         [](unsigned char each) { return static_cast<char>(std::tolower(each)); });
  for (const std::string_view packer : {".gz", ".xz", ".bz2", ".zst"})
    if (name.ends_with(packer)) name.resize(name.size() - packer.size());
  return std::ranges::any_of(endings, [&](std::string_view ending) { return name.ends_with(ending); });
}

Source Source::of_file(const std::string& path, const std::string& bytes) {
  if (Source binary{{printable(path), bytes}, path}; binary.is_bitcode()) return binary;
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

Program load_sources(std::span<const Source> sources, const LoadOptions& options) {
  if (sources.empty()) throw InputError("a program needs at least one file");
  const auto front_end_of = [&](const Source& source) {
    return front_end(options.language.value_or(language_of(source))).value();
  };
  for (const Source& source : sources) {
    if (front_end_of(source).is_linked) continue;
    if (sources.size() > 1)
      throw InputError(source.decoded.name + ": only files of C, C++ and LLVM IR can be linked with others");
    if (!options.compiler_flags.empty() || !options.arguments.empty() || options.nondet || options.sv_comp)
      throw InputError(source.decoded.name +
                       ": LoadOptions::arguments, LoadOptions::nondet, LoadOptions::sv_comp and "
                       "LoadOptions::compiler_flags are for C and C++");
    if (options.build_directory || !options.tests.empty())
      throw InputError(source.decoded.name +
                       ": LoadOptions::build_directory and LoadOptions::tests are for C and C++");
    if (options.spurious || options.reuse_addresses || options.leaks || options.volatile_relaxed)
      throw InputError(source.decoded.name +
                       ": LoadOptions::leaks, LoadOptions::spurious, LoadOptions::reuse_addresses and "
                       "LoadOptions::volatile_relaxed are for C and C++");
  }
  const Backstop backstop{Deadline(options.limits)};
  return finish_loading(front_end_of(sources.front()).compile(sources, options), sources, options);
}

Program finish_loading(Compiled compiled, std::span<const Source> sources, const LoadOptions& options) {
  LoadOptions settled = options;
  const Model model = settled.model.emplace(options.model.value_or(compiled.default_model));
  Bytecode& program = compiled.program;
  program.equivalence = settled.equivalence.emplace(options.equivalence.value_or(Equivalence::Mazurkiewicz));
  program.preemptions = options.preemptions;
  program.symmetry = options.symmetry;
  require_fit(program, model, sources.front().decoded.name + ": ");
  if (options.thorough && (program.equivalence != Equivalence::Mazurkiewicz || program.symmetry))
    throw InputError(sources.front().decoded.name +
                     ": a verdict is about all runs, and takes no LoadOptions::" +
                     (program.symmetry ? "symmetry" : "equivalence"));
  program.races_are_bugs = !options.allow_races && !options.sv_comp;
  for (const std::string& name : options.allowed_races) require_named_cell(program, name);
  program.is_thorough = options.thorough;
  if (finds_races(program, model)) program.allowed_races = options.allowed_races;
  const ExecutablePtr executable = prepare(std::move(program), model);
  return {options.symmetry || settled.equivalence == Equivalence::Value ? with_alike_threads(executable)
                                                                        : executable,
          std::make_shared<const Origin>(Origin{{sources.begin(), sources.end()},
                                                options,
                                                stored_options(settled),
                                                std::move(compiled.headers),
                                                std::move(compiled.test)})};
}

std::optional<TestCase> Program::test() const { return origin_ ? origin_->test : std::nullopt; }

Program load_source(const Source& source, const LoadOptions& options) {
  return load_sources({&source, 1}, options);
}

Program load_program(const std::string& path, const LoadOptions& options) {
  return load_program_files({path}, options);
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
