#include "reductions/formulas/weights.hpp"

#include "core/support/backstop.hpp"
#include "reductions/formulas/dimacs.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <fmt/core.h>

#include <span>

namespace tracecount {
namespace {

/// Of many numbers, without multiplying a long one by each.
Count product_of(std::span<const Count> factors) {
  Backstop::poll(factors.size());
  if (factors.size() <= 1) return factors.empty() ? 1 : factors.front();
  return product_of(factors.first(factors.size() / 2)) * product_of(factors.subspan(factors.size() / 2));
}

/// The digits spell more than `most` just if, at some 0 of it, they have a 1, and also at each 1 of it above
/// that. Gives the number of literals.
std::size_t add_bound(XorFormula& formula, Literal condition, const Count& most, std::uint32_t digits) {
  std::size_t literals = 0;
  Clause above{{condition.variable, !condition.positive}};
  for (std::uint32_t place = digits; place-- > 0;) {
    above.push_back({Variable{formula.variables + digits - place}, false});
    if (bit_test(most, place)) continue;
    literals += formula.clauses.emplace_back(above).size();
    above.pop_back();
  }
  return literals;
}

} // namespace

WholeWeights whole_weights(const XorFormula& formula) {
  if (formula.weights.empty()) return {};
  LiteralWeights weights(codes_for(formula.variables), 1);
  std::vector<Count> multiples;
  std::vector<Count> divisors;
  for (const auto& [variable, weight] : formula.weights) {
    if (variable == Variable{} || raw(variable) > formula.variables || weight.if_true < 0 ||
        weight.if_false < 0)
      throw InputError(
          fmt::format("the variable {} is not in the formula, or has a negative weight", raw(variable)));
    const Count multiple = lcm(denominator(weight.if_true), denominator(weight.if_false));
    const Count if_true = numerator(weight.if_true * multiple);
    const Count if_false = numerator(weight.if_false * multiple);
    const Count divisor = std::max<Count>(gcd(if_true, if_false), 1);
    weights[positive(variable)] = if_true / divisor;
    weights[~positive(variable)] = if_false / divisor;
    multiples.push_back(multiple);
    divisors.push_back(divisor);
  }
  return {std::move(weights), Rational(product_of(multiples), product_of(divisors))};
}

XorFormula spelled_out(XorFormula formula, const LiteralWeights& weights) {
  formula.weights.clear();
  if (weights.empty()) return formula;
  std::size_t literals = 0;
  for (const Variable variable : variables_up_to(formula.variables)) {
    Backstop::poll();
    const Count most = std::max(weights[positive(variable)], weights[~positive(variable)]);
    const auto digits = static_cast<std::uint32_t>(most <= 1 ? 0 : msb(most - 1) + 1);
    for (const Code literal : {positive(variable), ~positive(variable)})
      if (weights[literal] == 0)
        formula.clauses.push_back({literal_of(~literal)});
      else
        literals += add_bound(formula, literal_of(literal), weights[literal] - 1, digits);
    formula.variables += digits;
    formula.digits += digits;
    if (formula.variables > kMostVariables || literals > kMostLiterals)
      throw InputError(fmt::format(
          "the weights of the variables 1 to {} have too many digits: spelled out, they pass the limit "
          "of {} variables or of {} literals; DimacsOptions::unweighted skips the weights",
          raw(variable), kMostVariables, kMostLiterals));
  }
  return formula;
}

} // namespace tracecount
