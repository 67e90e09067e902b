#include "core/models/equivalences.hpp"

#include "tracecount/option_values.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

[[noreturn]] void refuse_under_equivalence(const Program& program, std::string_view what) {
  throw InputError(fmt::format("{} does not work with LoadOptions::equivalence = {}", what,
                               name_of(program.equivalence())));
}

} // namespace

std::optional<EquivalenceKind> equivalence_kind(Equivalence equivalence) {
  switch (equivalence) {
  case Equivalence::Mazurkiewicz:
    return EquivalenceKind{.name = "mazurkiewicz",
                           .units = "Executions",
                           .short_units = "executions",
                           .needs_sc = false,
                           .keeps_mo = true,
                           .tree = TreeKind::Trust,
                           .machine = std::nullopt};
  case Equivalence::ReadsFrom:
    return EquivalenceKind{.name = "reads-from",
                           .units = "Reads-from classes",
                           .short_units = "classes",
                           .needs_sc = true,
                           .keeps_mo = false,
                           .tree = TreeKind::ReadsFrom,
                           .machine = MachineKind::ReadsFrom};
  }
  return std::nullopt;
}

std::vector<Named<Equivalence>> equivalence_names() { return names_of(equivalence_kind); }
std::string_view name_of(Equivalence equivalence) { return *equivalence_kind(equivalence).value().name; }
std::string_view units_of(Equivalence equivalence) { return *equivalence_kind(equivalence).value().units; }
std::string_view short_units_of(Equivalence equivalence) {
  return *equivalence_kind(equivalence).value().short_units;
}

void require_trust_tree(const Program& program, std::string_view what) {
  if (!has_trust_tree(*program.executable())) refuse_under_equivalence(program, what);
}

void require_mo(const Program& program, std::string_view what) {
  if (!equivalence_of(*program.executable()).keeps_mo) refuse_under_equivalence(program, what);
}

void require_fit(Equivalence equivalence, Model model, const std::string& where) {
  if (equivalence_kind(equivalence).value().needs_sc && model != Model::Sc)
    throw InputError(fmt::format(
        "{}LoadOptions::equivalence = {} needs LoadOptions::model = sc; it does not work under {}", where,
        name_of(equivalence), name_of(model)));
}

} // namespace tracecount
