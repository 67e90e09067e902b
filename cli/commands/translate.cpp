#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"
#include "core/lang/c_printer.hpp"
#include "core/lang/compiler.hpp"
#include "core/lang/parser.hpp"
#include "core/lang/printer.hpp"

namespace tracecount::cli {
namespace {

class TranslateCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"translate", "Print a .conc program as C, or in the standard layout",
            "tracecount translate examples/benchmarks/incn.conc -D N=5 --emit c", ""};
  }

  void declare(Flags& flags) override {
    program_.declare_conc_file(flags);
    flags.choice({"--emit", "", "The language to write (default c)"}, language_, kWrittenLanguages);
  }

  Exit run(const Common& /*common*/) override {
    if (language_of(program_.source()) != Language::Conc)
      throw InputError(program_.name() + ": only .conc programs can be translated");
    const std::map<std::string, std::string>& defines = program_.options().defines;
    if (language_ == Language::Conc && !defines.empty())
      throw InputError("-D goes only with --emit c; a .conc program keeps its params");
    const lang::Module module = lang::parse(program_.source().decoded);
    lang::compile(module, {defines}); // for its errors
    print(language_ == Language::C ? lang::print_as_c(module, defines) : lang::print(module));
    return Exit::Done;
  }

private:
  ProgramInput program_;
  Language language_ = Language::C;
};

} // namespace

std::unique_ptr<Command> translate_command() { return std::make_unique<TranslateCommand>(); }

} // namespace tracecount::cli
