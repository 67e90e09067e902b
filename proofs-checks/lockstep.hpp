// The steps that the counting reductions share.
#pragma once

#include "proofs-checks/checker.hpp"

namespace tracecount::checks {

/// The assignment that a lockstep execution spells, as in `reference::satisfies`; empty for garbage.
using LockstepReader = std::function<std::optional<std::uint64_t>(const Execution&)>;

/// For two threads. In lockstep, round i of t2 reads the T or F of t1's round i, which are the cell's writes
/// 3i − 2 and 3i − 1, and then its $.
std::optional<std::uint64_t> assignment_of_rounds(const Execution& execution, std::string_view cell,
                                                  std::size_t variables);

/// The number of executions by which an erratum says that C(P′) − C(P_φ) exceeds s.
using Surplus = std::function<std::uint64_t()>;

/// The model counter agrees with a truth table, and C(P′) − C(P_φ) with both. A difference that is too large
/// by just the `surplus` refutes the printed text; any other is a failure.
void expect_identity(const Checker& checker, const Formula& formula, const ProgramPair& programs,
                     const std::string& command, const Surplus& surplus = {});

/// P_φ has one lockstep graph for each model and two for each other assignment, P′ has two for each, and
/// their garbage is the same set of graphs.
void expect_lockstep(const Checker& checker, const Formula& formula, const ProgramPair& programs,
                     const LockstepReader& read, const std::string& command);

} // namespace tracecount::checks
