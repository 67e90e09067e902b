// The PROGRAM argument with the options that shape it.
#pragma once

#include "cli/flags.hpp"
#include "core/machine/executable.hpp"
#include "core/program/builder.hpp"
#include "core/support/text_input.hpp"

namespace tracecount::cli {

class ProgramInput {
public:
  void declare(Flags& flags);
  /// Only the file and `-D`.
  void declare_source(Flags& flags, const std::string& kinds);

  /// The file as it is, read once.
  const std::string& bytes();
  SourceText source();
  [[nodiscard]] std::string name() const { return path_ == "-" ? "<stdin>" : printable(path_); }
  /// With the defines, as in `incn.conc N=7`.
  [[nodiscard]] std::string title() const;
  [[nodiscard]] const CompileOptions& options() const { return options_; }
  [[nodiscard]] bool is_shaped_by_flags() const {
    return !options_.defines.empty() || options_.unroll || model_ != Model::Sc || no_spin_wait_ ||
           allow_races_;
  }
  void refuse_as_output(const std::optional<std::string>& output) const;

  /// By its ending; standard input is C if a line starts with `#include`.
  bool is_c();
  ExecutablePtr load(Values values = Values::Steering);

private:
  Bytecode compile_c();
  Bytecode compile_conc();

  std::string path_;
  CompileOptions options_;
  bool no_spin_wait_ = false;
  bool allow_races_ = false;
  Model model_ = Model::Sc;
  std::optional<std::string> bytes_;
};

} // namespace tracecount::cli
