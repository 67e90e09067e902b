#include "cli/program_input.hpp"

#include "cli/output.hpp"

#include <filesystem>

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
  flags.choice({"--model", "", "The memory model (default sc)"}, options_.model, names_of(model_kind));
  flags.number({"--unroll", "K", "Do not count runs in which a loop makes more than K rounds"},
               options_.unroll, 0U, 1U << 30U);
  flags.flag("--allow-races", "Under rc11, count executions with data races and report none",
             options_.allow_races);
  flags.flag("--strict", "In C, also report hangs, uninitialised reads and uses of returned frames as bugs",
             options_.strict);
  flags.flag("--no-spin-wait", "Count each round of a C program's spin loops", no_spin_wait_);
}

const std::string& ProgramInput::bytes() {
  if (!bytes_) bytes_ = read_bytes(path_);
  return *bytes_;
}

std::string ProgramInput::title() const {
  std::string title = name();
  for (const auto& [macro, value] : options_.defines) title += printable(fmt::format(" {}={}", macro, value));
  return title;
}

void ProgramInput::refuse_as_output(const std::optional<std::string>& output) const {
  if (std::error_code ignored; output && std::filesystem::equivalent(*output, path_, ignored))
    throw InputError(printable(*output) + ": this is the input, and would be overwritten");
}

Program ProgramInput::load(const Common& common) {
  options_.spin_waits = !no_spin_wait_;
  options_.limits.stop = common.limits.stop;
  Program program = load_source(source(), options_);
  std::ranges::for_each(program.warnings(), print_warning);
  return program;
}

} // namespace tracecount::cli
