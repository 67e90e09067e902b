#include "tests/reductions/formulas.hpp"

#include "reductions/formulas/sat_solver.hpp"
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/reading/variable_order.hpp"
#include "reductions/witness/model_count.hpp"
#include "reductions/witness/model_counter.hpp"

namespace tracecount::testing {
namespace {

constexpr std::size_t kCounterBytes = std::size_t{1} << 30U;

TEST_CASE("the model counter and CryptoMiniSat each equal a truth table") {
  for_all(200, [] {
    const XorFormula formula = *mixed_formulas(10);
    const std::uint64_t models = reference::truth_table_count(expand_xors(formula));
    RC_ASSERT(count_by_branching(formula, {}, kCounterBytes).models == models);
    RC_ASSERT(enumerate_models(formula, 2000, Conflicts::Unlimited, {}) == models);
  });
}

TEST_CASE("on wide formulas, the look-ahead and the solver's pruning lose no model") {
  for_all(15, [] {
    XorFormula formula =
        random_three_sat(48, *rc::gen::inRange(175U, 205U), *rc::gen::arbitrary<std::uint32_t>());
    formula.xors = random_three_sat(48, 4, *rc::gen::arbitrary<std::uint32_t>()).clauses;
    RC_PRE(order_variables(formula).branching == Branching::Heaviest);
    const std::uint64_t models = enumerate_models(formula, 3000, Conflicts::Unlimited, {}).value();
    RC_PRE(models < 3000);
    RC_ASSERT(count_by_branching(formula, {}, kCounterBytes).models == models);
    RC_ASSERT(count_by_branching(formula, {}, kCounterBytes, 1).models == models);
  });
}

TEST_CASE("few models are enumerated, and many are not") {
  const ModelCount few = count_models(queens(6), {}, kCounterBytes);
  CHECK((few.models == 4 && few.enumerated));
  const ModelCount many = count_models(parse_dimacs("p cnf 40 1\n1 2 0"), {}, kCounterBytes);
  CHECK((many.models == Count("824633720832") && !many.enumerated));
}

TEST_CASE("the model counter takes long chains and bands of XOR lines") {
  Count fibonacci = 3;
  Count before = 2;
  for (int i = 2; i < 5000; ++i) before = std::exchange(fibonacci, fibonacci + before);
  CHECK(count_models(chain(5000)) == fibonacci);
  XorFormula band(Formula{200, {}});
  for (std::uint32_t first = 1; first <= 150; ++first) {
    Clause& line = band.xors.emplace_back();
    for (std::uint32_t i = first; i <= first + 50; ++i) line.push_back({Variable{i}, i % 3 == 0});
  }
  CHECK(count_models(band, {}, kCounterBytes).models == Count(1) << 50);
}

TEST_CASE("a model count that is cut short is no count") {
  CHECK(message_of<LimitReached>([] {
          count_models(random_three_sat(150, 300, 1), Deadline(0.05, {}), kCounterBytes);
        }) == "the time limit");
}

} // namespace
} // namespace tracecount::testing
