// Reads-from equivalence: its tree against the definition, and the three reductions under it.
//
// Where only one thread writes to each cell, po fixes mo, and classes are executions. That settles
// `two-threads` and `gap`. In `four-locations` several threads write to d and to f, so both programs have
// fewer classes than executions. But whether T4 keeps its flag depends on rf alone, and the s executions in
// which it does differ in rf. Each is one class of P_φ and two of P′, and all other classes are the same in
// both.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

void check_classes(Checker& checker) {
  checker.for_programs(4, {}, [&](const std::string& program) {
    const std::string command = "tracecount count - --equivalence reads-from";
    const reference::Graphs graphs = reference::graphs(program);
    const reference::Graphs classes = reference::classes_of(graphs);
    const reference::Graphs leaves = checker.subjects().class_leaves(load_classes(program));
    checker.expect(leaves.size() == classes.size() && reference::classes_of(leaves) == classes,
                   fmt::format("the {} leaves are not the {} distinct rf", leaves.size(), classes.size()),
                   command);
    const Count counted = checker.subjects().classes(program);
    checker.expect(counted <= graphs.size(),
                   fmt::format("{} classes exceed C(P) = {}", counted.str(), graphs.size()), command);
    checker.expect(counted == classes.size(),
                   fmt::format("{} classes, not {}", counted.str(), classes.size()), command);
  });
}

void expect_difference(const Checker& checker, const Formula& formula, const ProgramPair& pair,
                       std::string_view name) {
  const Count difference = checker.subjects().classes(pair.p_prime) - checker.subjects().classes(pair.p_phi);
  const std::uint64_t models = reference::truth_table_count(formula);
  checker.expect(difference == models,
                 fmt::format("the classes differ by {}, not by {}", difference.str(), models),
                 fmt::format("reduce --cnf - --construction {} --out programs", name));
}

void check_two_threads_classes(Checker& checker) {
  checker.for_formulas({2, 2}, {8, 10}, [&](const Formula& formula) {
    expect_difference(checker, formula,
                      checker.subjects().two_threads(formula, Edition::Repaired, Evaluation::Residual),
                      "two-threads");
  });
}

void check_four_locations_classes(Checker& checker) {
  checker.for_formulas({1, 2}, {2, 2}, [&](const Formula& formula) {
    expect_difference(checker, formula, checker.subjects().four_locations(formula, Edition::Repaired),
                      "four-locations");
  });
}

void check_gap_classes(Checker& checker) {
  constexpr std::uint32_t kPadding = 5;
  checker.for_formulas({2, 2}, {6, 12}, [&](const Formula& formula) {
    const std::uint64_t models = reference::truth_table_count(formula);
    const Count classes =
        checker.subjects().classes(checker.subjects().gap(formula, kPadding, Evaluation::Residual));
    const Count wanted = (Count(1) << formula.variables) - models + (Count(models) << kPadding);
    checker.expect(classes == wanted, fmt::format("{} classes, not {}", classes.str(), wanted.str()),
                   fmt::format("reduce --cnf - --construction gap --padding {} --out programs", kPadding));
  });
}

} // namespace

std::vector<Claim> reads_from_claims() {
  return {{"reads-from", "future work",
           "each reads-from class is one leaf of its tree, and R(P) never exceeds C(P)", check_classes},
          {"reads-from-two-threads", "future work", "for two-threads, R(P') - R(P_phi) = #phi",
           check_two_threads_classes},
          {"reads-from-four-locations", "future work", "for four-locations, R(P') - R(P_phi) = #phi",
           check_four_locations_classes},
          {"reads-from-gap", "future work", "for gap, R(P_phi) = 2^n - s + s * 2^K", check_gap_classes}};
}

} // namespace tracecount::checks
