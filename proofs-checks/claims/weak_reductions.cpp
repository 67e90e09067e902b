// The three repaired reductions under the weak models. Their proofs use only that each cell is coherent,
// which every model has, to show that a finished run is fixed by its assignment. Those runs are sequentially
// consistent, and so are allowed everywhere. Whatever else a weak model allows is garbage, and the same in
// both programs.
//
// Two threads: only t1 writes x1, and every model keeps the reads of one cell in the order of its writes.
// Both sources of x2 are allowed under SC, and there is no third. Four locations: the proof in docs/errata.md
// fixes the order of the writes to d and to f, and the source of every read, by coherence alone. The one
// graph that is left for each model of φ is sequentially consistent, with either source of g. The gap: each
// read has two sources, and SC already allows every combination.
#include "proofs-checks/checker.hpp"

namespace tracecount::checks {
namespace {

template <class Test> void under_weak_models(std::string_view flags, Test test) {
  for (const Model model : {Model::Tso, Model::Pso, Model::Rc11, Model::Rc20})
    test([model](const std::string& program) { return count(load(program, model)).executions; },
         fmt::format("reduce --cnf - --construction {} --model {}", flags, name_of(model)));
}

void expect_weak_difference(const Checker& checker, const Formula& formula, const ProgramPair& pair,
                            std::string_view name) {
  const std::uint64_t models = reference::truth_table_count(formula);
  under_weak_models(name, [&](const auto& count_of, const std::string& command) {
    const Count difference = count_of(pair.p_prime) - count_of(pair.p_phi);
    checker.expect(difference == models,
                   fmt::format("the counts differ by {}, not by {}", difference.str(), models), command);
  });
}

void check_weak_two_threads(Checker& checker) {
  checker.for_formulas({2, 1}, {5, 8}, [&](const Formula& formula) {
    expect_weak_difference(checker, formula,
                           checker.subjects().two_threads(formula, Edition::Repaired, Evaluation::Residual),
                           "two-threads");
  });
}

void check_weak_four_locations(Checker& checker) {
  checker.for_formulas({1, 1}, {2, 2}, [&](const Formula& formula) {
    expect_weak_difference(checker, formula, checker.subjects().four_locations(formula, Edition::Repaired),
                           "four-locations");
  });
}

void check_weak_gap(Checker& checker) {
  constexpr std::uint32_t kPadding = 3;
  checker.for_formulas({2, 1}, {4, 8}, [&](const Formula& formula) {
    const std::uint64_t models = reference::truth_table_count(formula);
    const Count wanted = (Count(1) << formula.variables) - models + (Count(models) << kPadding);
    under_weak_models(
        fmt::format("gap --padding {}", kPadding), [&](const auto& count_of, const std::string& command) {
          const Count executions = count_of(checker.subjects().gap(formula, kPadding, Evaluation::Residual));
          checker.expect(executions == wanted,
                         fmt::format("C(P_phi) = {}, not {}", executions.str(), wanted.str()), command);
        });
  });
}

} // namespace

std::vector<Claim> weak_reductions_claims() {
  return {{"weak-two-threads", "A.1, extended", "C(P') - C(P_phi) = #phi under TSO, PSO, RC11 and RC20",
           check_weak_two_threads},
          {"weak-four-locations", "A.1, extended", "the same for the repaired four-location reduction",
           check_weak_four_locations},
          {"weak-gap", "A.2, extended", "C(P_phi) = 2^n - s + s * 2^K under those models", check_weak_gap}};
}

} // namespace tracecount::checks
