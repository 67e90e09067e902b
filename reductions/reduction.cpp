#include "core/lang/c_printer.hpp"
#include "core/lang/parser.hpp"
#include "reductions/constructions.hpp"

#include <fmt/core.h>

namespace tracecount {

ConstructionKind two_threads_construction();
ConstructionKind four_locations_construction();
ConstructionKind gap_construction();

std::optional<ConstructionKind> construction_kind(Construction construction) {
  switch (construction) {
  case Construction::TwoThreads: return two_threads_construction();
  case Construction::FourLocations: return four_locations_construction();
  case Construction::Gap: return gap_construction();
  }
  return std::nullopt;
}

Reduction build_reduction(XorFormula formula, ReductionOptions options) {
  const ConstructionKind kind = construction_kind(options.construction).value();
  if (*kind.default_padding == nullptr) {
    if (options.padding) throw InputError("--padding goes only with --construction gap");
  } else if (!options.padding) {
    options.padding = kind.default_padding(formula.variables);
  } else if (options.padding == 0U || options.padding > kMostPadding) {
    throw InputError(fmt::format("the padding must be from 1 to {}", kMostPadding));
  }
  std::vector<ReducedProgram> programs = kind.build(formula, options);
  return {std::move(formula), options, std::move(programs)};
}

std::string print_in(Language language, const ReducedProgram& program) {
  if (language == Language::Conc) return program.text;
  return lang::print_as_c(lang::parse({"p_" + program.name + ".conc", program.text}));
}

} // namespace tracecount
