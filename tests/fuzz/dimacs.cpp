#include "reductions/formulas/dimacs.hpp"
#include "tests/fuzz/targets.hpp"

#include <algorithm>

namespace tracecount::fuzz {

void dimacs(const std::string& bytes) {
  const XorFormula formula = read_dimacs(decode_text("f", bytes)).formula;
  constexpr std::size_t kMostWeightsPrinted = 10'000; // one line of Cachet's gives a million variables theirs
  if (formula.weights.size() > kMostWeightsPrinted) return;
  // A long weight may print as a fraction that is longer than a file may have it.
  const bool has_long_weight = std::ranges::any_of(formula.weights, [](const auto& each) {
    return std::max(each.second.if_true.str().size(), each.second.if_false.str().size()) > kLongestWeight;
  });
  const Dimacs again = read_dimacs({"f", print_dimacs(formula)}, {.unweighted = has_long_weight});
  const std::size_t warnings = formula.xors.empty() ? 0 : 1; // that XOR lines are honoured
  require(again.warnings.size() == warnings && again.formula.variables == formula.variables &&
              again.formula.clauses.size() == formula.clauses.size() && again.formula.xors == formula.xors &&
              again.formula.projection == formula.projection &&
              (has_long_weight || again.formula.weights == formula.weights),
          "a printed formula reads back differently");
}

} // namespace tracecount::fuzz
