#include "core/models/equivalences.hpp"

#include "tracecount/option_values.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

[[noreturn]] void refuse_under_equivalence(const Program& program, std::string_view what) {
  if (program.symmetry()) throw InputError(fmt::format("{} does not work with LoadOptions::symmetry", what));
  if (program.preemptions())
    throw InputError(fmt::format("{} does not work with LoadOptions::preemptions", what));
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
                           .needs_sc = false,
                           .keeps_mo = false,
                           .tree = TreeKind::ReadsFrom,
                           .machine = MachineKind::ReadsFrom};
  case Equivalence::Value:
  case Equivalence::ReadsValueFrom:
    return EquivalenceKind{.name = equivalence == Equivalence::Value ? "value" : "reads-value-from",
                           .units = equivalence == Equivalence::Value ? "Value classes"
                                                                      : "Reads-value-from classes",
                           .short_units = "classes",
                           .needs_sc = true,
                           .keeps_mo = false,
                           .tree = TreeKind::Sifted,
                           .machine = MachineKind::Interleavings};
  }
  return std::nullopt;
}

EquivalenceKind equivalence_of(const Executable& executable) {
  EquivalenceKind kind = equivalence_kind(executable.program.equivalence).value();
  if (executable.program.symmetry) kind.tree = TreeKind::Sifted;
  if (executable.program.preemptions) {
    kind.tree = TreeKind::Bounded;
    kind.machine = MachineKind::Bounded;
  }
  return kind;
}

std::vector<Named<Equivalence>> equivalence_names() { return names_of(equivalence_kind); }
std::string_view name_of(Equivalence equivalence) { return *equivalence_kind(equivalence).value().name; }
std::string_view units_of(Equivalence equivalence) { return *equivalence_kind(equivalence).value().units; }
std::string_view short_units_of(Equivalence equivalence) {
  return *equivalence_kind(equivalence).value().short_units;
}

std::string restriction_of(const Program& program) {
  if (program.symmetry()) return " up to symmetry";
  const std::optional<std::uint32_t> most = program.preemptions();
  return most ? fmt::format(" with at most {} preemption{}", *most, *most == 1 ? "" : "s") : "";
}

std::string units_of(const Program& program) {
  return std::string(units_of(program.equivalence())) + restriction_of(program);
}

void require_trust_tree(const Program& program, std::string_view what) {
  if (!has_trust_tree(*program.executable())) refuse_under_equivalence(program, what);
}

void require_fit(Equivalence equivalence, Model model, const std::string& where) {
  if (equivalence_kind(equivalence).value().needs_sc && model != Model::Sc)
    throw InputError(fmt::format(
        "{}LoadOptions::equivalence = {} needs LoadOptions::model = sc; it does not work under {}", where,
        name_of(equivalence), name_of(model)));
}

void require_fit(const Bytecode& program, Model model, const std::string& where) {
  require_fit(program.equivalence, model, where);
  if (program.symmetry && (program.preemptions || program.equivalence != Equivalence::Mazurkiewicz))
    throw InputError(
        fmt::format("{}LoadOptions::symmetry does not work with LoadOptions::{}, since its count rests on "
                    "the order of the writes in all executions",
                    where, program.preemptions ? "preemptions" : "equivalence"));
  if (!program.preemptions) return;
  if (model != Model::Sc)
    throw InputError(
        fmt::format("{}LoadOptions::preemptions needs LoadOptions::model = sc, since an execution "
                    "under {} need not be an interleaving of its threads",
                    where, name_of(model)));
  if (program.equivalence != Equivalence::Mazurkiewicz)
    throw InputError(fmt::format("{}LoadOptions::preemptions bounds executions, and does not work with "
                                 "LoadOptions::equivalence = {}",
                                 where, name_of(program.equivalence)));
}

} // namespace tracecount
