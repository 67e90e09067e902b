#include "reductions/formulas/dimacs.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

void dimacs(const std::string& bytes) {
  const XorFormula formula = read_dimacs(decode_text("f", bytes)).formula;
  const Dimacs again = read_dimacs({"f", print_dimacs(formula)});
  const std::size_t warnings = formula.xors.empty() ? 0 : 1; // that XOR lines are honoured
  require(again.warnings.size() == warnings && again.formula.variables == formula.variables &&
              again.formula.clauses.size() == formula.clauses.size() && again.formula.xors == formula.xors,
          "a printed formula reads back differently");
}

} // namespace tracecount::fuzz
