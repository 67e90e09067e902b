#include "tracecount/translate.hpp"
#include "cli/flags/program_input.hpp"
#include "cli/output/output.hpp"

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
    print(translate(program_.first_file(), {language_, program_.options().defines}));
    return Exit::Done;
  }

private:
  ProgramInput program_;
  Language language_ = Language::C;
};

} // namespace

std::unique_ptr<Command> translate_command() { return std::make_unique<TranslateCommand>(); }

} // namespace tracecount::cli
