#include "reductions/dimacs.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

void dimacs(const std::string& bytes) {
  const XorFormula formula = read_dimacs(decode_text("f", bytes)).formula;
  const Dimacs again = read_dimacs({"f", print_dimacs(formula)});
  require(again.warnings.empty() && again.formula.variables == formula.variables &&
              again.formula.clauses.size() == formula.clauses.size() && again.formula.xors == formula.xors,
          "a printed formula reads back differently");
}

} // namespace tracecount::fuzz
