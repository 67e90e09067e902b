// The PROGRAM argument with the options that shape it.
#pragma once

#include "cli/command.hpp"
#include "core/load/front_end.hpp"

namespace tracecount::cli {

class ProgramInput {
public:
  void declare(Flags& flags);
  /// Only one `.conc` file and `-D`.
  void declare_conc_file(Flags& flags);

  /// The first file as it is, read once.
  const std::string& bytes();
  Source source() { return Source::of_file(paths_.front(), bytes()); }
  [[nodiscard]] std::string name() const {
    return paths_.front() == "-" ? "<stdin>" : printable(paths_.front());
  }
  /// What a page shows of the program.
  std::string listing();
  /// With the defines, as in `incn.conc N=7`.
  [[nodiscard]] std::string title() const;
  [[nodiscard]] const LoadOptions& options() const { return options_; }
  [[nodiscard]] bool is_shaped_by_flags() const {
    return !options_.defines.empty() || options_.unroll || model_.value_or(Model::Sc) != Model::Sc ||
           no_spin_wait_ || options_.allow_races || options_.strict || options_.sv_comp || options_.nondet ||
           !options_.arguments.empty() || paths_.size() > 1 ||
           options_.equivalence != Equivalence::Mazurkiewicz;
  }
  void refuse_as_output(const std::optional<std::string>& output) const;

  /// Just this one, unless all its files are litmus tests.
  [[nodiscard]] std::vector<ProgramInput> one_for_each_litmus_test() const;

  /// Prints the warnings.
  Program load(const Common& common);

private:
  void declare_defines(Flags& flags);

  std::vector<std::string> paths_;
  LoadOptions options_;
  std::optional<Model> model_;
  bool no_spin_wait_ = false;
  std::optional<std::string> bytes_;
};

} // namespace tracecount::cli
