// What makes two executions the same, and all that follows from it.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/models/machine_kind.hpp"
#include "core/support/table.hpp"

namespace tracecount {

/// A tree with one complete leaf for each class (core/search/trees.hpp).
enum class TreeKind : std::uint8_t {
  Trust,
  Sifted, ///< D(P), in which one leaf of each class is complete (core/trees/sieve.hpp)
  ReadsFrom,
  Bounded,
};

struct EquivalenceKind {
  Required<std::string_view> name;
  Required<std::string_view> units;       ///< what is counted, to begin a title with
  Required<std::string_view> short_units; ///< the same, as the label of a count
  Required<bool> needs_sc;
  /// A class is one execution graph. It then has one order of writes and one final state.
  Required<bool> keeps_mo;
  /// `Trust` stands for both D(P) and T(P), with the engines, schedulers and forecasts that need them.
  Required<TreeKind> tree;
  /// Empty if it is the model's.
  Required<std::optional<MachineKind>> machine;
};

/// The table of equivalences, in equivalences.cpp.
std::optional<EquivalenceKind> equivalence_kind(Equivalence equivalence);

/// The row of the program's equivalence, as symmetry or a bound on its preemptions changes it.
EquivalenceKind equivalence_of(const Executable& executable);
inline bool has_trust_tree(const Executable& executable) {
  return *equivalence_of(executable).tree == TreeKind::Trust;
}

/// Throws InputError, naming `what`, unless the program has one.
void require_trust_tree(const Program& program, std::string_view what);
/// Throws InputError unless the two go together. `where` begins the message.
void require_fit(Equivalence equivalence, Model model, const std::string& where);
/// The same for all that says what is counted of the program.
void require_fit(const Bytecode& program, Model model, const std::string& where);

} // namespace tracecount
