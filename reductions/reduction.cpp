#include "core/lang/c_printer.hpp"
#include "core/lang/parser.hpp"
#include "core/support/backstop.hpp"
#include "reductions/constructions/constructions.hpp"
#include "reductions/formulas/projection.hpp"
#include "reductions/formulas/weights.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>

namespace tracecount {

ConstructionKind two_threads_construction();
ConstructionKind four_locations_construction();
ConstructionKind gap_construction();
ConstructionKind one_location_construction();

std::optional<ConstructionKind> construction_kind(Construction construction) {
  switch (construction) {
  case Construction::TwoThreads: return two_threads_construction();
  case Construction::FourLocations: return four_locations_construction();
  case Construction::Gap: return gap_construction();
  case Construction::OneLocation: return one_location_construction();
  }
  return std::nullopt;
}

std::vector<Named<Construction>> construction_names() { return names_of(construction_kind); }

std::string_view name_of(Construction construction) { return *construction_kind(construction).value().name; }

namespace {

void drop_projection(XorFormula& formula, const Deadline& deadline) {
  std::optional<Variable> loose;
  try {
    if (formula.projection) loose = undetermined_variable(formula, deadline);
  } catch (const LimitReached&) {
    throw LimitReached(fmt::format(
        "{} ended the check of the projection; DimacsOptions::all_variables skips it", deadline.cause()));
  }
  if (loose)
    throw InputError(fmt::format("the projection does not determine the variable {}: two models differ "
                                 "there, and agree on the projection. "
                                 "Such counts are complete for #NP, and counting executions is in #P, so no "
                                 "reduction is to be expected; "
                                 "DimacsOptions::all_variables counts all models",
                                 raw(*loose)));
  formula.projection.reset();
}

} // namespace

Reduction build_reduction(XorFormula formula, ReductionOptions options, const Limits& limits) {
  const Backstop backstop{Deadline(limits)};
  const ConstructionKind kind = construction_kind(options.construction).value();
  if (options.as_printed && !kind.is_printed)
    throw InputError(fmt::format(
        "{} is not in the paper, so it does not go with ReductionOptions::as_printed", *kind.name));
  drop_projection(formula, Deadline(limits));
  std::optional<Weighting> weighting;
  if (!formula.weights.empty()) {
    const WholeWeights whole = whole_weights(formula);
    weighting = {formula, whole.scale};
    formula = spelled_out(std::move(formula), whole.weights);
  }
  std::vector<std::string> warnings;
  if (*kind.default_padding == nullptr) {
    if (options.padding)
      throw InputError("ReductionOptions::padding goes only with ReductionOptions::construction = gap");
  } else if (!options.padding) {
    options.padding = kind.default_padding(formula.variables);
    if (const std::uint64_t papers = std::uint64_t{formula.variables} * formula.variables;
        options.padding < papers)
      warnings.push_back(
          fmt::format("the paper's padding of {} would make too many threads to count, so it is {}; the "
                      "identity holds for any padding",
                      papers, *options.padding));
  } else if (options.padding == 0U || options.padding > kMostPadding) {
    throw InputError(fmt::format("the padding must be from 1 to {}", kMostPadding));
  }
  std::vector<ReducedProgram> programs = kind.build(formula, options);
  return {std::move(formula), options, std::move(programs), std::move(warnings), std::move(weighting)};
}

IdentityText identity_text(const Reduction& reduction) {
  IdentityText text = construction_kind(reduction.options.construction).value().identity(reduction).text;
  if (reduction.weighting) boost::replace_all(text.right, "#phi", "scale * weighted count");
  return text;
}

std::string label_of(const ReducedProgram& program) {
  return program.name == "prime" ? "C(P')" : "C(P_" + program.name + ")";
}

std::string print_in(Language language, const ReducedProgram& program) {
  if (language == Language::Conc) return program.text;
  if (language != Language::C) throw InputError("a reduction can be printed only as .conc or as C");
  return lang::print_as_c(lang::parse({"p_" + program.name + ".conc", program.text}));
}

} // namespace tracecount
