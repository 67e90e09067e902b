// The gap reduction, and the decision that an approximate count allows.
#include "proofs-checks/checker.hpp"

#include "reductions/formulas/sat_solver.hpp"
#include "tracecount/count.hpp"

namespace tracecount::checks {
namespace {

void check_gap(Checker& checker) {
  checker.for_formulas({2, 2}, {6, 12}, [&](const Formula& formula) {
    const std::uint64_t models = reference::truth_table_count(formula);
    for (const auto& [padding, evaluation] :
         {std::pair{1U, Evaluation::Residual}, {3U, Evaluation::Plain}, {20U, Evaluation::Residual}}) {
      const std::string command = fmt::format("reduce --cnf - --construction gap --padding {}{}", padding,
                                              evaluation == Evaluation::Plain ? " --plain" : "");
      const Count executions = count_executions(checker.subjects().gap(formula, padding, evaluation));
      const Count wanted = (Count(1) << formula.variables) - models + (Count(models) << padding);
      checker.expect(executions == wanted,
                     fmt::format("C(P_phi) = {}, not {}", executions.str(), wanted.str()), command);
      const GapReading reading = read_gap(executions, formula.variables, padding);
      checker.expect(reading.models == models,
                     fmt::format("s is recovered as {}, not {}", reading.models.str(), models), command);
      const Count factor = std::max<Count>(reading.tolerated_factor - 1, 1);
      for (const Rational& estimate : {Rational(executions * factor), Rational(executions, factor)})
        checker.expect((estimate > reading.threshold) == is_satisfiable(formula),
                       fmt::format("the estimate {} decides wrongly", estimate.str()), command);
    }
  });
}

} // namespace

std::vector<Claim> gap_claims() {
  return {{"gap", "A.2", "C(P_phi) = 2^n - s + s * 2^K, so an approximate count decides satisfiability",
           check_gap, "gap"}};
}

} // namespace tracecount::checks
