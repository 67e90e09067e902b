#include "cli/program_input.hpp"

#include "cli/output.hpp"
#include "core/c/request.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/support/bytes.hpp"
#include "core/support/process.hpp"

#include <filesystem>
#include <sstream>

namespace tracecount::cli {

void ProgramInput::declare_source(Flags& flags, const std::string& kinds) {
  flags.text({"PROGRAM", "", fmt::format("A {} file, or - for standard input", kinds), true}, path_);
  flags.repeated({"-D", "NAME=VALUE", "Set a param, or a macro of a C program"},
                 [this](const std::string& define) {
                   const std::size_t equals = define.find('=');
                   if (equals == 0 || define.empty()) throw InputError("expected NAME=VALUE");
                   options_.defines[define.substr(0, equals)] =
                       equals == std::string::npos ? "1" : define.substr(equals + 1);
                 });
}

void ProgramInput::declare(Flags& flags) {
  declare_source(flags, ".conc or .c");
  flags.repeated({"-I", "DIR", "Look for a C program's headers here too"},
                 [this](const std::string& directory) {
                   options_.include_directories.push_back(directory.empty() ? "." : directory);
                 });
  flags.choice({"--model", "", "The memory model (default sc)"}, model_, kModels);
  flags.number({"--unroll", "K", "Do not count runs in which a loop makes more than K rounds"},
               options_.unroll, 0U, 1U << 30U);
  flags.flag("--allow-races", "Under rc11, count executions with data races and report none", allow_races_);
  flags.flag("--no-spin-wait", "Count each round of a C program's spin loops", no_spin_wait_);
}

const std::string& ProgramInput::bytes() {
  if (!bytes_) bytes_ = read_bytes(path_);
  return *bytes_;
}

SourceText ProgramInput::source() { return decode_text(name(), bytes()); }

std::string ProgramInput::title() const {
  std::string title = name();
  for (const auto& [macro, value] : options_.defines) title += printable(fmt::format(" {}={}", macro, value));
  return title;
}

void ProgramInput::refuse_as_output(const std::optional<std::string>& output) const {
  if (std::error_code ignored; output && std::filesystem::equivalent(*output, path_, ignored))
    throw InputError(printable(*output) + ": this is the input, and would be overwritten");
}

bool ProgramInput::is_c() {
  if (path_ == "-") return ('\n' + source().text).find("\n#include") != std::string::npos;
  return path_.ends_with(".c") || path_.ends_with(".i") || path_.ends_with(".c.gz") ||
         path_.ends_with(".c.xz");
}

Bytecode ProgramInput::compile_c() {
  if (TRACECOUNT_WITH_LLVM == 0)
    throw InputError(name() +
                     ": this tracecount was built without C support; install llvm-14-dev and clang-14, "
                     "and configure with -DTRACECOUNT_WITH_LLVM=ON");
  CRequest request{path_ == "-" ? name() : path_, std::nullopt,    {},
                   options_.include_directories,  options_.unroll, !no_spin_wait_};
  if (SourceText decoded = source(); path_ == "-" || decoded.text != bytes())
    request.text = std::move(decoded.text);
  for (const auto& [macro, value] : options_.defines)
    request.defines.push_back(fmt::format("{}={}", macro, value));
  const std::string helper = std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path() /
                             "libexec/tracecount/tracecount-c";
  const std::optional<ProcessResult> result = run_process({helper}, encode(request));
  if (!result)
    throw InputError(fmt::format("{}: reading C needs the helper {}, which is missing", name(), helper));
  if (result->status == 0) {
    std::istringstream warnings(result->errors);
    for (std::string line; std::getline(warnings, line);) print_warning(fmt::format("{}: {}", name(), line));
    return decode<Bytecode>(result->output);
  }
  throw InputError(result->status == 2 ? result->errors
                                       : fmt::format("{}: the C front end failed with status {}\n{}", name(),
                                                     result->status, result->errors));
}

Bytecode ProgramInput::compile_conc() {
  const lang::Module module = lang::parse(source());
  if (module.declarations.empty()) throw InputError(name() + ":1: the program is empty");
  return lang::compile(module, options_);
}

ExecutablePtr ProgramInput::load(Values values) {
  Bytecode program = is_c() ? compile_c() : compile_conc();
  program.races_are_bugs = !allow_races_;
  if (allow_races_) program.identity += "+races";
  return prepare(std::move(program), model_, values);
}

} // namespace tracecount::cli
