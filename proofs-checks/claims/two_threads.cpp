// The two-thread reduction, with the steps of its proof.
#include "proofs-checks/lockstep.hpp"

namespace tracecount::checks {
namespace {

/// As printed, a model counts twice if its first variable is false.
std::uint64_t models_with_first_false(Formula formula) {
  if (formula.variables == 0) return 0;
  formula.clauses.push_back({{Variable{1}, false}});
  return reference::truth_table_count(formula);
}

// The steps of the proof are about the paper's form, in which round i reads variable i.
template <Edition kEdition> void check_two_threads(Checker& checker) {
  const std::string command =
      kEdition == Edition::Repaired ? "reduce --cnf -" : "reduce --cnf - --as-printed";
  checker.for_formulas({2, 2}, {8, 10}, [&](const Formula& formula) {
    const Surplus surplus = [&] {
      return kEdition == Edition::AsPrinted ? models_with_first_false(formula) : 0;
    };
    expect_identity(checker, formula, checker.subjects().two_threads(formula, kEdition, Evaluation::Residual),
                    command, surplus);
    const ProgramPair plain = checker.subjects().two_threads(formula, kEdition, Evaluation::Plain);
    expect_identity(checker, formula, plain, command + " --plain", surplus);
    if (formula.variables <= 4)
      expect_lockstep(
          checker, formula, plain,
          [&](const Execution& each) { return assignment_of_rounds(each, "x1", formula.variables); },
          command + " --plain");
  });
}

} // namespace

std::vector<Claim> two_threads_claims() {
  return {{"two-threads-as-printed", "A.1, first theorem", "with x1 starting at F, C(P') - C(P_phi) = #phi",
           check_two_threads<Edition::AsPrinted>, "two_threads_counterexample"},
          {"two-threads", "A.1, first theorem",
           "with x1 starting at $, C(P') - C(P_phi) = #phi, by lockstep and garbage",
           check_two_threads<Edition::Repaired>, "two_threads"}};
}

} // namespace tracecount::checks
