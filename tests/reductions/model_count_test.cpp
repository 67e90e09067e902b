#include "tests/reductions/formulas.hpp"

#include "reductions/formulas/sat_solver.hpp"
#include "reductions/formulas/xor_formula.hpp"
#include "reductions/witness/model_count.hpp"
#include "reductions/witness/model_counter.hpp"

#include <numeric>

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

TEST_CASE("learned clauses and the look-ahead lose no model of a wide formula") {
  for_all(15, [] {
    XorFormula formula =
        random_three_sat(48, *rc::gen::inRange(175U, 205U), *rc::gen::arbitrary<std::uint32_t>());
    formula.xors = random_three_sat(48, 4, *rc::gen::arbitrary<std::uint32_t>()).clauses;
    const std::uint64_t models = enumerate_models(formula, 3000, Conflicts::Unlimited, {}).value();
    RC_PRE(models < 3000);
    RC_ASSERT(count_by_branching(formula, {}, kCounterBytes).models == models);
  });
}

// A few switches each turn some clauses of every block on, so the blocks fall apart, recur, and often have no
// model.
TEST_CASE("cached counts of parts are right, though other parts have no model") {
  constexpr std::uint32_t kSwitches = 2;
  constexpr std::uint32_t kBlock = 7;
  BranchingCount all;
  for_all(60, [&] {
    std::mt19937_64 random(*rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()));
    Formula formula{kSwitches, {}};
    std::vector<Count> by_switches(1U << kSwitches, 1);
    for (; formula.variables < 4 * kBlock; formula.variables += kBlock) {
      Formula block{kSwitches + kBlock, std::vector<Clause>(50 + random() % 50)};
      std::array<std::uint32_t, kBlock> numbers{};
      std::iota(numbers.begin(), numbers.end(), kSwitches + 1);
      for (Clause& clause : block.clauses) {
        for (std::size_t place = 0; place < 4; ++place) {
          std::swap(numbers[place], numbers[place + random() % (kBlock - place)]);
          clause.push_back({Variable{numbers[place]}, random() % 2 == 0});
        }
        if (random() % 2 == 0)
          clause.push_back({make_id<Variable>(1 + random() % kSwitches), random() % 2 == 0});
        for (Literal& literal : formula.clauses.emplace_back(clause))
          if (raw(literal.variable) > kSwitches)
            literal.variable = make_id<Variable>(raw(literal.variable) - kSwitches + formula.variables);
      }
      std::vector<unsigned> models(by_switches.size());
      for (std::uint64_t values = 0; values < 1U << (kSwitches + kBlock); ++values)
        models[values % models.size()] += reference::satisfies(block, values) ? 1U : 0U;
      std::ranges::transform(by_switches, models, by_switches.begin(), std::multiplies());
    }
    const BranchingCount counted = count_by_branching(formula, {}, kCounterBytes);
    RC_ASSERT(counted.models == std::accumulate(by_switches.begin(), by_switches.end(), Count()));
    all.cache_hits += counted.cache_hits;
    all.counts_withdrawn += counted.counts_withdrawn;
  });
  CHECK(std::cmp_greater_equal(all.cache_hits, scaled(9)));
  CHECK(std::cmp_greater_equal(all.counts_withdrawn, scaled(9)));
}

TEST_CASE("peeling gates changes no count, and leaves nothing of a circuit with free inputs") {
  std::size_t peeled = 0;
  for_all(200, [&] {
    const XorFormula formula = *circuits(12);
    const BranchingCount counted = count_by_branching(formula, {}, kCounterBytes);
    RC_ASSERT(counted.models == reference::truth_table_count(expand_xors(formula)));
    peeled += counted.peeled;
  });
  CHECK(std::cmp_greater(peeled, scaled(50)));
  const BranchingCount large = count_by_branching(random_circuit(30, 3000, 1), {}, kCounterBytes);
  CHECK((large.models == 1U << 30U && large.branchings == 0));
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
